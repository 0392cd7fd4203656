"""Find what is damaged in a library, and save the rest.

The package may import `database`, `index` and `extraction`.
"""
