"""Measures and tables. Each counts the lines of `pairs`, and none judges a row itself.

It may import the rest of `scoring`.
"""
