"""Measuring, as one chain: `sets` makes queries, `systems` answer them, and `scoring` judges.

`reproduction` holds the paper's experiments, which use the same scoring.
"""
