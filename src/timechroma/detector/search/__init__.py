"""The search: retrieve candidates, align them, score the alignments, and select the rows.

Start with `pipeline.py`, which runs those steps. `settings.py` has the tuned numbers. It may import
`storage` and `extraction`, and sees no file.
"""
