"""Mix channels down to mono, and cut an array into the blocks that a file would give."""

import logging
from collections.abc import Iterator

import numpy as np

from timechroma.audio.rates import MAX_CHANNELS
from timechroma.errors import AudioError

log = logging.getLogger(__name__)

BLOCK_SECONDS = 8
# The channels cancel out if their mean has less than this share of their half difference's power.
CANCELLING_SHARE = 0.03


def stream_array(samples: np.ndarray, *, rate: float, sample_rate: int) -> Iterator[np.ndarray]:
    """Cut an array into mono float32 blocks of shape (samples,), as `stream_audio` cuts a file.

    `samples` has the shape (samples,) or (samples, channels). It is resampled from `rate` to
    `sample_rate`, both in Hz.
    """
    import soxr

    samples = np.asarray(samples)
    if samples.ndim not in (1, 2) or not samples.size or samples[0].size > MAX_CHANNELS:
        raise AudioError(
            f"array of shape {samples.shape}: expected (samples,) or (samples, channels), "
            f"with at most {MAX_CHANNELS} channels"
        )
    samples = samples.astype(np.float32, copy=False).reshape(len(samples), -1)
    if not np.isfinite(samples).all():
        log.warning("array: NaN or infinite samples are treated as silence")
        samples = np.nan_to_num(samples, nan=0, posinf=0, neginf=0)
    mono = to_mono(samples, round(rate)) if samples.shape[1] == 2 else samples.mean(axis=1)
    if rate != sample_rate:
        mono = soxr.resample(mono, rate, sample_rate)
    step = BLOCK_SECONDS * sample_rate
    return (mono[start : start + step] for start in range(0, len(mono), step))


def to_mono(stereo: np.ndarray, sample_rate: int) -> np.ndarray:
    """Mix stereo of shape (samples, 2) down to the channels' mean, of shape (samples,).

    In each second in which the mean cancels out, half the channels' difference is taken instead.
    """
    stereo = np.clip(stereo, -1e10, 1e10)  # A damaged float file's values would overflow.
    mono = (stereo[:, 0] + stereo[:, 1]) * np.float32(0.5)
    side = mono - stereo[:, 1]
    for start in range(0, len(mono), sample_rate):
        second = slice(start, start + sample_rate)
        if _power(mono[second]) < CANCELLING_SHARE * _power(side[second]):
            mono[second] = side[second]
    return mono


def _power(samples: np.ndarray) -> float:
    """Sum the squares of `samples`, shape (samples,), about their mean, to ignore a DC offset."""
    return float(np.vdot(samples, samples)) - float(samples.sum()) ** 2 / len(samples)
