"""This package runs the paper's experiments. Each has a folder, whose `plots` draws its counts.

    stages            from audio to fingerprints, for every experiment
    parameters        section III-A2, figure 2
    anatomy           figures 1 and 3, and one query step by step
    robustness        section III-C1, figures 4 to 7
    discrimination    section III-C2, Table I
    identification    section IV, figures 8 and 10 to 12
    verdicts          the paper's claims, held against all of these
    readings          what the paper leaves open: the ablation and the tuning
    sweep             other values of the method's settings

It never imports the detector or the testbed.
"""
