"""Whether two files hold one recording, whatever their tags, names and containers."""

import os

import numpy as np

from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import Features
from timechroma.errors import AudioError

SAME_LENGTH_SECONDS = 0.2  # a container may keep or drop an encoder's padding
# Another processor or ffmpeg rounds a few codes otherwise. A lossy encoder changes far more.
SAME_CODES_SHARE = 0.99


def sound_alike(one: Features, other: Features) -> bool:
    _, own, others = np.intersect1d(one.places, other.places, return_indices=True)
    equal = (one.codes[own] == other.codes[others]).sum()
    return bool(equal > SAME_CODES_SHARE * max(one.codes.size, other.codes.size))


def encoded_alike(one: str, other: str) -> bool:
    """A WAV and its FLAC sound alike, but are two encodings, and each is worth reporting."""
    try:
        return inputs.codecs(one) == inputs.codecs(other)
    except AudioError:
        return False


def has_moved(path: str, digest: bytes) -> bool:
    """Whether a song is no longer at its path. Songs given as arrays have names, not paths."""
    return os.path.isabs(path) and not inputs.still_holds(path, digest)
