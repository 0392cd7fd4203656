"""This package knows nothing of music. It has files, locks, threads, pages and Debian packages.

It imports no other folder, and every folder may import it.
"""
