"""These are the methods that the paper compares itself with. Importing this registers them.

It may import `paper` and `analysis`.
"""

from timechroma.paper.baselines import audiosift, old_proposed, shazam

__all__ = ["audiosift", "old_proposed", "shazam"]
