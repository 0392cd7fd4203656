"""This package searches a database of songs for a mash-up (section III-C2, Table I)."""
