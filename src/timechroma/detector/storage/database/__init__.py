"""Keep a library's songs and their catalogue in its SQLite file, and merge and prune them.

The package may import `extraction`.
"""
