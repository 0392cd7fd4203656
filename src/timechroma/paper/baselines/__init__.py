"""The methods that the paper compares itself with. Importing this registers them."""

from timechroma.baselines import audiosift, old_proposed, shazam

__all__ = ["audiosift", "old_proposed", "shazam"]
