"""Each view counts `pairs` to give a measure or a table. None judges a row itself.

It may import the rest of `scoring`.
"""
