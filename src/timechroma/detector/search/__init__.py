"""From a query to copies: vote, verify, score, and settle what overlaps.

It may import `extraction`, `storage` and `analysis`.
"""
