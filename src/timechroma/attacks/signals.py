"""Attacked audio as the analysis takes it: 16-bit mono at the analysis rate.

Archives name each signal SUBJECT@ATTACK, where the subject is a song's id or a mash-up's name.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import soxr

from timechroma.attacks.catalogue import Attack
from timechroma.audio.rates import RATE
from timechroma.common.files import PathLike, read_arrays
from timechroma.common.seeds import generator

FULL_SCALE = 32767


def attacked(samples: np.ndarray, subject: str, attack: str, seed: int) -> np.ndarray:
    return Attack.parse(attack).apply(samples, generator(seed, subject, attack))


def attacked_signals(
    samples: np.ndarray, subject: str, attacks: Sequence[str], *, seed: int, sample_rate: int
) -> Iterator[tuple[str, np.ndarray]]:
    for attack in attacks:
        yield f"{subject}@{attack}", pack(attacked(samples, subject, attack, seed), sample_rate)


def pack(samples: np.ndarray, sample_rate: int) -> np.ndarray:
    return to_pcm(soxr.resample(samples, RATE, sample_rate))


def to_pcm(samples: np.ndarray) -> np.ndarray:
    return np.round(samples * (FULL_SCALE / max(np.abs(samples).max(), 1e-9))).astype(np.int16)


def unpack(signal: np.ndarray) -> np.ndarray:
    return signal / np.float32(FULL_SCALE)


def read_by_attack(path: PathLike) -> dict[str, np.ndarray]:
    """The samples in an archive of one subject."""
    return {name.split("@")[1]: unpack(signal) for name, signal in read_arrays(path)}
