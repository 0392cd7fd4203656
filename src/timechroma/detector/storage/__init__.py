"""Songs on disk or in memory, and their index.

It may import `extraction`.
"""
