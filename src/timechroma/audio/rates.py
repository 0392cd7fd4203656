"""The sample rate at which songs are kept and attacked."""

RATE = 22050  # above the analysis rate, so that a downward shift has something to bring in
