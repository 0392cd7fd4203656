"""Attacked audio as the analysis takes it: 16-bit mono at the analysis rate.

Archives name each signal SUBJECT@ATTACK, where the subject is a song's id or a mash-up's name.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import soxr

from timechroma.experiments.attacks import RATE, Attack
from timechroma.experiments.corpus import Corpus, Song
from timechroma.experiments.seeds import generator

FULL_SCALE = 32767


def clip_of(corpus: Corpus, song: Song, seconds: float, seed: int) -> np.ndarray:
    """The excerpt that the robustness experiment attacks; the whole song if `seconds` is 0."""
    if not seconds:
        return corpus.read(song)
    return corpus.excerpt(song, seconds, generator(seed, "clip", song.id))[1]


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
