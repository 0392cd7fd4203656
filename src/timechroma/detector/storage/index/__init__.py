"""Find nearest neighbours among the stored points, with index files that serve as a cache.

The package may import `database` and `extraction`.
"""
