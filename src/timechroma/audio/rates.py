"""Songs are kept and attacked at one sample rate, and read with a limited number of channels."""

# This is above the analysis rate, so that a downward shift has something to bring in.
RATE = 22050
MAX_CHANNELS = 64  # FFmpeg's resampler takes no more.
