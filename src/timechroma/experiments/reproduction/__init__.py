"""The paper's experiments, and the verdicts on its claims.

It may import `paper`, `analysis`, `attacks`, `corpus` and `scoring`.
"""
