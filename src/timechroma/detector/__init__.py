"""This is the detector as users call it: a library, `compare`, and the jobs and reports on them.

It may import its own folders, `analysis`, `audio` and `attacks`, and never `paper`.
"""
