"""This package repeats the parameter study of section III-A2.

It may import what `reproduction` may.
"""
