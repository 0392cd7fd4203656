"""From a config and its plugins to the jobs that it asks for, and when those are out of date.

It may import every folder but `cli`.
"""
