"""What the paper leaves open: what each reading is worth, and the tuning of free choices.

It may import what `reproduction` may.
"""
