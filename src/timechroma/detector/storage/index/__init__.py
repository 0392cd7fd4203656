"""Nearest neighbours among the stored points, and the files that cache them.

It may import `database` and `extraction`.
"""
