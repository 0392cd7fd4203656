"""Finding what is damaged in a library, and saving the rest.

It may import `database`, `index` and `extraction`.
"""
