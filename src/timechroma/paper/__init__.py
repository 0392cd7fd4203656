"""This package is the paper's method. After the image of `analysis`, its sections are:

    dictionary, fingerprints    III-B, feature points and their fingerprints
    matching                    III-C, equation 1
    identification              IV, the window vote and figure 9
    methods, proposed           the interface that it shares with `baselines`

It may import `analysis` and `audio`, and never `detector`.
"""
