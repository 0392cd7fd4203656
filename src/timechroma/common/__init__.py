"""Plumbing that knows nothing of music: files, locks, threads, pages and Debian packages.

It imports no other folder, and every folder may import it.
"""
