"""This package changes audio, and gives the truth about what happened to time and pitch.

It may import `audio`.
"""
