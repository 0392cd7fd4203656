"""The figures of the testbed and of the detector's evaluation, drawn from tables alone."""
