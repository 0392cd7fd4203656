"""The search retrieves hypotheses, aligns them, scores the alignments and selects the copies.

Start with `pipeline.py`, which runs those steps. `settings.py` has the tuned numbers. It may import
`storage` and `extraction`, and sees no file.
"""
