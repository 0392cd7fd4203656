"""This package shows the method at work: its filters, its patterns, and one query step by step."""
