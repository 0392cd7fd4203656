"""Extraction turns audio into the detector's image, points and descriptors.

It may import `analysis` and `audio`.
"""
