"""Jobs that are built on the search: tracklists, usage and duplicates.

It may import `search`, `storage`, `extraction` and `audio`.
"""
