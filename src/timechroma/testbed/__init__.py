"""This package measures systems beyond the paper's experiments.

    sets       queries with their truth
    systems    the detector, the paper's methods, peers and plugins, which answer the queries
    plots      the figures of their scores

The answers are judged in `timechroma.scoring`.
"""
