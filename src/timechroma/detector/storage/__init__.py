"""Keep songs and their index, on disk or in memory.

The package may import `extraction`.
"""
