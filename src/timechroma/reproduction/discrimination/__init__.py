"""Section III-C2: a mash-up's fingerprints are searched in a database of songs (Table I)."""
