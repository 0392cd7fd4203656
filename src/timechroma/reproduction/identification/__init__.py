"""This package identifies a mash-up's songs (sections III-C2 and IV, Table I, figures 8 to 12).

It may import what `reproduction` may.
"""
