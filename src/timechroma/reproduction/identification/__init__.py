"""Sections III-C2 and IV: a mash-up against the database (Table I, figures 8 to 12).

It may import what `reproduction` may.
"""
