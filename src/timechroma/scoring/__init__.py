"""Answers, paired with the truth in `pairs`. Every table is one of the `views` of those pairs.

It may import `common`, and from `audio` only the suffixes of files.
"""
