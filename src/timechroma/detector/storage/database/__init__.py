"""A library's SQLite file: its songs, their catalogue, and merging and pruning them.

It may import `extraction`.
"""
