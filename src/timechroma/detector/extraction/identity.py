"""Whether two files hold one recording, whatever their tags, names and containers."""

import os
from collections.abc import Iterable

import numpy as np

from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import ROW_BITS, Features
from timechroma.errors import AudioError

SAME_LENGTH_SECONDS = 0.2  # a container may keep or drop an encoder's padding
# Another processor or ffmpeg rounds a few codes otherwise. A lossy encoder changes far more.
SAME_CODES_SHARE = 0.99
# So many of each one's peaks must lie on the other's: in all, and in each tenth of them. Two edits
# of a song differ in some tenth.
LEAST_SHARE, LEAST_LOCAL_SHARE = 0.5, 0.3
ENCODER_DELAYS = range(-4, 5)  # in frames


def sound_alike(one: Features, other: Features) -> bool:
    _, own, others = np.intersect1d(one.places, other.places, return_indices=True)
    equal = (one.codes[own] == other.codes[others]).sum()
    return bool(equal > SAME_CODES_SHARE * max(one.codes.size, other.codes.size))


def is_one_recording(
    one: Features, other: Features, delays: Iterable[int] = ENCODER_DELAYS
) -> bool:
    """Whether they are encodings of one sound, with `other` later by one of these frame counts."""
    has_peaks = one.own_peaks is not None and other.own_peaks is not None
    first, second = (song.peaks if has_peaks else song.places for song in (one, other))
    return min(len(first), len(second)) > 0 and any(
        _lies_on(first, second, frames) and _lies_on(second, first, -frames) for frames in delays
    )


def _lies_on(places: np.ndarray, others: np.ndarray, later: int) -> bool:
    frames, rows = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)
    near = places.astype(np.int64) + ((later + frames) << ROW_BITS) + rows
    is_on = np.isin(near, others).any(axis=0)
    tenths = np.array_split(is_on, min(10, len(places)))
    return is_on.mean() > LEAST_SHARE and all(own.mean() > LEAST_LOCAL_SHARE for own in tenths)


def encoded_alike(one: str, other: str) -> bool:
    """A WAV and its FLAC sound alike, but are two encodings, and each is worth reporting."""
    try:
        return inputs.codecs(one) == inputs.codecs(other)
    except AudioError:
        return False


def has_moved(path: str, digest: bytes) -> bool:
    """Whether a song is no longer at its path. Songs given as arrays have names, not paths."""
    return os.path.isabs(path) and not inputs.still_holds(path, digest)
