"""This package measures each reading of what the paper leaves open, and tunes the free choices.

It may import what `reproduction` may.
"""
