"""Jobs that are built on the search: streams, duplicates and repeats.

It may import `search`, `storage`, `extraction` and `audio`.
"""
