"""The paper's claims, held against the experiments' counts.

It may import what `reproduction` may.
"""
