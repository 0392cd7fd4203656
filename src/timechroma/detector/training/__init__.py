"""Training fits the detector's two learned files: the descriptor model and the classifier.

It may import `search` and `extraction`. Nothing here is needed for a search.
"""
