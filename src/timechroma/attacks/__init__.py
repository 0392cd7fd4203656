"""Changing audio, with the truth about what happened to time and pitch.

It may import `audio`.
"""
