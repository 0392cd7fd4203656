"""This package gets the music that the experiments run on.

It may import `audio`.
"""
