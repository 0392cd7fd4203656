"""Section III-A2's parameter study, the dictionary's stability, and sweeps of the settings.

It may import what `reproduction` may.
"""
