"""This package pairs answers with the truth in `pairs`. Each table is one of their `views`.

It may import `common`, and from `audio` only the suffixes of files.
"""
