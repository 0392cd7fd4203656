"""Telling music from sound that identifies nothing: hiss, hum, test tones and click tracks."""

import numpy as np

from timechroma.detector.model import DetectorSettings
from timechroma.patches import unit

LEAST_CHANGE = 0.085  # hiss reaches 0.05 to 0.07; the steadiest real songs 0.11
NEIGHBOURS = 96
LEAST_VARIETY = 0.06
EVERY = 8  # one point in so many is enough to judge a recording's variety
FEWEST_JUDGED = 4


def change(patches: np.ndarray, settings: DetectorSettings) -> np.ndarray:
    """The share of each patch's level that changes over time."""
    return np.linalg.norm(unit(patches)[:, settings.pitch_coefficients :], axis=1)


def variety(patches: np.ndarray, settings: DetectorSettings) -> np.ndarray:
    """The share of each patch's change that is not one sound getting louder and softer."""
    grids = patches.reshape(-1, settings.time_coefficients, settings.pitch_coefficients)
    power = np.linalg.svd(grids[:, 1:], compute_uv=False) ** 2
    return 1 - power[:, 0] / np.maximum(power.sum(axis=1), 1e-30)


def worth_keeping(changes: np.ndarray, varieties: np.ndarray) -> np.ndarray:
    """The points among which most change; none of a recording that is one sound throughout."""
    if len(varieties) >= FEWEST_JUDGED and np.median(varieties) < LEAST_VARIETY:
        return np.zeros(len(changes), bool)
    width = min(NEIGHBOURS, len(changes))
    total = np.concatenate([[0], (changes > LEAST_CHANGE).cumsum()])
    first = np.clip(np.arange(len(changes)) - width // 2, 0, len(changes) - width)
    return 2 * (total[first + width] - total[first]) > width
