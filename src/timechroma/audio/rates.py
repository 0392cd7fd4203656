"""The sample rate at which songs are kept and attacked, and the most channels that are read."""

RATE = 22050  # above the analysis rate, so that a downward shift has something to bring in
MAX_CHANNELS = 64  # FFmpeg's resampler takes no more
