"""From tables to figures and the report, with one function for each figure.

It may import `analysis` and `scoring`.
"""
