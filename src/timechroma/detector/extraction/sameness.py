"""These tests tell music from sound that identifies nothing: hiss, hum, test tones and clicks.

`patches` are DCTs, with shape (points, coefficients).
"""

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.detector.extraction.model import DetectorSettings

# Points whose patches change less are steady sound. Hiss reaches 0.07, the steadiest songs 0.11.
MIN_CHANGE = 0.085
# This many points decide together. More are surer, and keep more hiss beside music.
NEIGHBOURS = 96
# A recording with less variety in every passage is one sound throughout. Higher would refuse a lone
# drum part.
MIN_VARIETY = 0.06
# Variety is judged on one point in this many. More points are surer, and slow `add` down.
EVERY = 8
# A passage has this many judged points, or about 8 s. Fewer would keep click tracks by chance.
JUDGED_TOGETHER = 12
# With fewer judged points a recording is kept. Fewer would refuse short jingles by chance.
MIN_JUDGED = 4


def change(patches: np.ndarray, settings: DetectorSettings) -> np.ndarray:
    """Return the share of each patch's level that changes over time, with shape (points,)."""
    return np.linalg.norm(unit(patches)[:, settings.pitch_coefficients :], axis=1)


def variety(patches: np.ndarray, settings: DetectorSettings) -> np.ndarray:
    """Return the share of each patch's change that is not one sound getting louder and softer.

    The result has shape (points,).
    """
    grids = patches.reshape(-1, settings.time_coefficients, settings.pitch_coefficients)
    power = np.linalg.svd(grids[:, 1:], compute_uv=False) ** 2
    return 1 - power[:, 0] / np.maximum(power.sum(axis=1), 1e-30)


def worth_keeping(changes: np.ndarray, varieties: np.ndarray) -> np.ndarray:
    """Return a mask of the points among whose neighbours most change, with shape (points,).

    `changes` has a value for each point, and `varieties` for a sample of them. A recording that is
    one sound throughout keeps no point.
    """
    passages = np.array_split(varieties, max(1, len(varieties) // JUDGED_TOGETHER))
    if len(varieties) >= MIN_JUDGED and max(map(np.median, passages)) < MIN_VARIETY:
        return np.zeros(len(changes), bool)
    width = min(NEIGHBOURS, len(changes))
    total = np.concatenate([[0], (changes > MIN_CHANGE).cumsum()])
    first = np.clip(np.arange(len(changes)) - width // 2, 0, len(changes) - width)
    return 2 * (total[first + width] - total[first]) > width
