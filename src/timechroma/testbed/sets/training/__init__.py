"""The detector learns from attacked clips of the development set, with their truth.

It may import `sets`.
"""
