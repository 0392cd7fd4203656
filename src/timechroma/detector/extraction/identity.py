"""Whether two files hold one recording, whatever their tags, names and containers."""

import os
from collections.abc import Iterable

import numpy as np

from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import Features, decode
from timechroma.detector.extraction.likeness import PATCH_REACH, likeness
from timechroma.errors import AudioError

SAME_LENGTH_SECONDS = 0.2  # a container may keep or drop an encoder's padding
# Another processor or ffmpeg rounds a few codes otherwise. A lossy encoder changes far more.
SAME_CODES_SHARE = 0.99
SAME_CODES_COSINE = 0.95  # what such rounding leaves of any one descriptor
ENCODER_DELAYS = range(-4, 5)  # in frames


def sound_alike(one: Features, other: Features) -> bool:
    """Whether they were decoded to the same samples, but for rounding."""
    _, own, others = np.intersect1d(one.places, other.places, return_indices=True)
    codes, other_codes = one.codes[own], other.codes[others]
    return bool(
        (codes == other_codes).sum() > SAME_CODES_SHARE * max(one.codes.size, other.codes.size)
        and (decode(codes) * decode(other_codes)).sum(axis=1).min() > SAME_CODES_COSINE
    )


def is_one_recording(
    one: Features, other: Features, delays: Iterable[int] = ENCODER_DELAYS
) -> bool:
    """Whether they are encodings of one sound, with `other` later by one of these frame counts."""
    return min(len(one.places), len(other.places)) > 0 and any(
        _lies_on(one, other, frames) and _lies_on(other, one, -frames) for frames in delays
    )


def _lies_on(one: Features, other: Features, later: int) -> bool:
    first, last = one.frames[[0, -1]].tolist()
    # A jingle is too short to spare its ends.
    spare = PATCH_REACH * (last - first < 4 * PATCH_REACH)
    first, last = first - spare, last + spare
    return likeness(one, (first, last), other, (first + later, last + later)).is_same


def encoded_alike(one: str, other: str) -> bool:
    """A WAV and its FLAC sound alike, but are two encodings, and each is worth reporting."""
    try:
        return inputs.codecs(one) == inputs.codecs(other)
    except AudioError:
        return False


def has_moved(path: str, digest: bytes) -> bool:
    """Whether a song is no longer at its path. Songs given as arrays have names, not paths."""
    return os.path.isabs(path) and not inputs.still_holds(path, digest)
