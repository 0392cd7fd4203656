"""Metrics, intervals and tables, the same for every method.

It may import only `common`.
"""
