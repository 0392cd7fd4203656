"""Attacked audio as the analysis takes it: 16-bit mono at the analysis rate.

Archives name each signal SUBJECT@ATTACK, where the subject is a song's id or a mash-up's name.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import soxr

from timechroma.attacks import engines
from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.audio.rates import RATE
from timechroma.common.files import PathLike, read_arrays
from timechroma.common.seeds import generator

FULL_SCALE = 32767
RATE_MARGIN = 1.25  # This margin gives a downward shift something to bring in from above.


def attacked(samples: np.ndarray, subject: str, attack: str, seed: int) -> np.ndarray:
    """Apply an attack to mono audio at RATE. Both signals have shape (samples,)."""
    return Attack.parse(attack).apply(samples, generator(seed, subject, attack))


def attacked_signals(
    samples: np.ndarray, subject: str, attacks: Sequence[str], *, seed: int, sample_rate: int
) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each attacked version under its name. The original comes first, if it is asked for.

    A change of tempo, pitch or speed is a stretch and then a resampling, as it is inside Rubber
    Band. The stretch is by far the dearest step, so attacks that need the same one share it.
    `samples` is mono at RATE, and each version is 16-bit at `sample_rate`. All have shape
    (samples,).
    """
    stretches = {name: Attack.parse(name).stretch for name in attacks}
    # Rubber Band's window lasts 46 ms at both rates, and the lower one takes half the time.
    low_rate = RATE // 2 if RATE_MARGIN * sample_rate <= RATE // 2 else RATE
    for stretch in sorted(set(stretches.values()), key=lambda factor: (factor != 1, factor or 0)):
        source, rate = samples, RATE
        if stretch not in (None, 1):
            rate = low_rate
            source = engines.rubberband(soxr.resample(samples, RATE, rate), rate, tempo=stretch)
        names = [name for name in attacks if stretches[name] == stretch]
        for name in sorted(names, key=lambda name: name != ORIGINAL):
            if stretch is None:
                signal = pack(attacked(samples, subject, name, seed), sample_rate)
            else:
                playback_rate = rate * Attack.parse(name).tempo / stretch
                signal = to_pcm(soxr.resample(source, playback_rate, sample_rate))
            yield f"{subject}@{name}", signal


def pack(samples: np.ndarray, sample_rate: int) -> np.ndarray:
    """Resample a signal, shape (samples,), from RATE to `sample_rate`, as 16-bit integers."""
    return to_pcm(soxr.resample(samples, RATE, sample_rate))


def to_pcm(samples: np.ndarray) -> np.ndarray:
    """Scale a signal, shape (samples,), to the full range of 16-bit integers."""
    return np.round(samples * (FULL_SCALE / max(np.abs(samples).max(), 1e-9))).astype(np.int16)


def unpack(signal: np.ndarray) -> np.ndarray:
    """Turn a 16-bit signal, shape (samples,), into floats from -1 to 1."""
    return signal / np.float32(FULL_SCALE)


def read_by_attack(path: PathLike) -> dict[str, np.ndarray]:
    """Return the samples in an archive of one subject.

    Each attack maps to its audio, shape (samples,).
    """
    return {name.split("@")[1]: unpack(signal) for name, signal in read_arrays(path)}
