"""This module degrades stored songs, so that they are not clean either.

Were every stored song flawless, a query that lacks some of its peaks would always be other music.
"""

import numpy as np
from numpy.random import Generator

from timechroma.audio.rates import RATE

SECTION_SECONDS, WORN_SHARE = 15, 0.15


def worn(samples: np.ndarray, random: Generator) -> np.ndarray:
    """Clip some sections, or add noise to them. Each keeps its loudness.

    Both arrays are mono at RATE, shape (samples,).
    """
    sections = np.array_split(samples, max(1, len(samples) // (SECTION_SECONDS * RATE)))
    return np.concatenate(
        [
            _wear(section, random) if random.random() < WORN_SHARE else section
            for section in sections
        ]
    )


def _wear(samples: np.ndarray, random: Generator) -> np.ndarray:
    """Clip audio of shape (samples,) or add noise to it, and keep its level."""
    level = samples.std()
    if random.random() < 0.6:
        changed = samples.clip(*(level * random.uniform(0.2, 1.2) * np.array([-1, 1])))
    else:
        changed = samples + random.normal(0, level * 10 ** random.uniform(-0.7, 0.1), len(samples))
    return (changed * level / max(changed.std(), 1e-9)).astype(samples.dtype)
