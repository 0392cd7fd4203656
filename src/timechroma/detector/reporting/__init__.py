"""This package turns copies into plays, usage, logs, tracklists, and a report with evidence.

`plays.py` has the definition that all the others build on. It may import `analysis`, `audio` and
`attacks`.
"""
