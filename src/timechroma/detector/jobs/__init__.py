"""These jobs are built on the search: streams, duplicates, repeats and differences.

The package may import `search`, `storage`, `extraction` and `audio`.
"""
