"""Test sets: references, queries, and the truth about each query.

It may import `scoring`, `attacks`, `corpus` and `audio`.
"""
