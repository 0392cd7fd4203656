"""A test set holds references, queries, and the truth about each query.

A query's audio is mono at RATE, shape (samples,).

It may import `scoring`, `attacks`, `corpus` and `audio`.
"""
