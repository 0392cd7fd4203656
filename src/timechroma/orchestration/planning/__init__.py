"""This package turns a config and its plugins into jobs, and tells when those are out of date.

It may import every folder but `cli`.
"""
