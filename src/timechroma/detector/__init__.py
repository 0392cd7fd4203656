"""The copy detector behind add, find and compare. docs/detector.md describes its design."""
