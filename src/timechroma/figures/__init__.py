"""This package turns tables into figures, with one function for each figure.

It may import `analysis` and `scoring`.
"""
