"""What lets a person check a copy: a page to look at, and sound to hear.

It may import `analysis`, `audio` and `attacks`.
"""
