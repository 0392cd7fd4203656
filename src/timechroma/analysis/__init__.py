"""This package turns samples into an image, and finds its maxima and patches.

The paper's method and the detector both begin here. It may import `audio`.
"""
