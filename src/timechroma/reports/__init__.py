"""A run's reports, which quote its tables and show its figures, and their publication.

It may import what `figures` may.
"""
