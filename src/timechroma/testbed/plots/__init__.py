"""This package draws the testbed's figures and the detector's evaluation, from tables alone."""
