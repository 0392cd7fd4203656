"""The detector as users call it: a library, `compare`, jobs on them, and the evidence for a row.

It may import its own folders, `analysis`, `audio` and `attacks`, and never `paper`.
"""
