"""The paper's method. In the order of its sections, after the image of `analysis`:

    dictionary, fingerprints    III-B, feature points and their fingerprints
    matching                    III-C, equation 1
    identification              IV, the window vote and figure 9
    methods, proposed           the interface that it shares with `baselines`

It may import `analysis` and `audio`, and never `detector`.
"""
