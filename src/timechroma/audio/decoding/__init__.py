"""What runs in the decoder's own process: from a file's bytes to packets of samples, and tags.

It may import the rest of `audio`.
"""
