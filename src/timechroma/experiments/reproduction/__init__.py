"""The paper's experiments, and the verdicts on its claims.

    parameters        section III-A2, and sweeps
    robustness        section III-C1
    identification    sections III-C2 and IV
    readings          what the paper leaves open
    verdicts          its claims against all of these

It may import `paper`, `analysis`, `attacks`, `corpus` and `scoring`.
"""
