"""The detector's experiments.

It may import `detector`, `attacks`, `corpus` and `scoring`.
"""
