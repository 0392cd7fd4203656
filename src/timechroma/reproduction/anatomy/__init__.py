"""The method's parts at work: its filters, its patterns, and one query step by step."""
