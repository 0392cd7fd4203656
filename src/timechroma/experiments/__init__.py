"""Measuring the paper's method (`reproduction`) and the detector (`evaluation`).

Both may import `scoring`, and neither the other. They meet as systems, in `testbed`.
"""
