"""These tests say whether two files hold one recording, whatever their tags, names and formats."""

import os
from collections.abc import Iterable

import numpy as np

from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import Features, decode
from timechroma.detector.extraction.likeness import PATCH_REACH, likeness
from timechroma.errors import AudioError

SAME_LENGTH_SECONDS = 0.2  # A container may keep or drop an encoder's padding.
# Another processor or ffmpeg rounds a few codes otherwise. A lossy encoder changes far more.
SAME_CODES_SHARE = 0.99
SAME_CODES_COSINE = 0.95  # Such rounding leaves every descriptor at least this cosine.
ENCODER_DELAYS = range(-4, 5)  # The delays are in frames.


def sound_alike(one: Features, other: Features) -> bool:
    """Return whether two songs were decoded to the same samples, but for rounding."""
    _, indices, other_indices = np.intersect1d(one.places, other.places, return_indices=True)
    codes, other_codes = one.codes[indices], other.codes[other_indices]
    return bool(
        (codes == other_codes).sum() > SAME_CODES_SHARE * max(one.codes.size, other.codes.size)
        and (decode(codes) * decode(other_codes)).sum(axis=1).min() > SAME_CODES_COSINE
    )


def is_one_recording(
    one: Features, other: Features, delays: Iterable[int] = ENCODER_DELAYS
) -> bool:
    """Return whether two songs encode one sound, with `other` later by one of `delays` frames."""
    return min(len(one.places), len(other.places)) > 0 and any(
        _lies_on(one, other, frames) and _lies_on(other, one, -frames) for frames in delays
    )


def _lies_on(one: Features, other: Features, later: int) -> bool:
    """Return whether the points of one song recur in the other, so many frames later."""
    first, last = one.frames[[0, -1]].tolist()
    # A jingle is too short to spare its ends.
    spare = PATCH_REACH if last - first < 4 * PATCH_REACH else 0
    first, last = first - spare, last + spare
    return likeness(one, (first, last), other, (first + later, last + later)).is_same


def encoded_alike(path: str, other_path: str) -> bool:
    """Return whether two files have the same codecs.

    A WAV and its FLAC sound alike, but are two encodings, and each is worth reporting.
    """
    try:
        return inputs.codecs(path) == inputs.codecs(other_path)
    except AudioError:
        return False


def has_moved(path: str, digest: bytes) -> bool:
    """Return whether a song is no longer at its path. A song from an array has only a name."""
    return os.path.isabs(path) and not inputs.still_holds(path, digest)
