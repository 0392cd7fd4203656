"""This package runs in the decoder's process, and turns a file's bytes into samples and tags.

It may import the rest of `audio`.
"""
