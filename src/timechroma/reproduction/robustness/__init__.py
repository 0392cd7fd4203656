"""Section III-C1: each song against its attacked versions (figures 4 to 7).

It may import what `reproduction` may.
"""
