"""One function per figure, from tables to a matplotlib Figure."""
