"""Measuring speed, and choosing constants. It may import all of timechroma."""
