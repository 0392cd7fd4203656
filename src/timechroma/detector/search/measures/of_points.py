"""These measures compare the descriptors and levels of a song's points with the query.

`points` has shape (3, points), as `Window.points_on` gives it.
"""

import math

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.detector.extraction.features import decibels
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.window import Window

SHRINKAGE = 0.3  # This is added to the descriptors' spread, which few points estimate poorly.
BEST_PART = 4  # One patch in this many is among the best.
NEAR = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)  # These steps lead to the 3 × 3 pixels about a point.
# A point's say in the usual gain grows with its contrast, within these limits.
SURE_LIMITS = 0.1, 4
NEAR_ROWS, FAR_ROWS = 4, 40  # A resonance and an EQ keep one gain over this many rows.
FAR_WEIGHT = 1e-3  # A point has this weight at any distance.
MIN_EXPONENT = -20  # Smaller weights only slow the arithmetic down.
EXTREME_PART = 10  # One point in this many is among the quietest, and one among the loudest.
LACKING_DECIBELS = 4, 20  # A shortfall counts from the first value on, and adds at most the second.
UNEVEN_FLOOR, LACKING_FLOOR, LEVEL_FLOOR = 0.2, 0.05, 0.5  # These floors are in decibels.


def patches(alignment: Alignment, points: np.ndarray, window: Window) -> dict[str, float]:
    """Compare the song's stored descriptors with the query's at the same places."""
    _, song, query = window.compare(
        alignment.features, alignment.line, points, settings.COMPARED_POINTS
    )
    # What the points have in common, such as a beat, many songs have. Whitening discounts it.
    size = song.shape[1]
    spread = song.T @ song / len(song) + np.eye(size, dtype=np.float32) * (SHRINKAGE / size)
    whitened = unit(np.linalg.solve(np.linalg.cholesky(spread), np.r_[song, query].T).T)
    fits = np.sort((whitened[: len(song)] * whitened[len(song) :]).sum(axis=1))
    return {
        "cosine": (song * query).sum() / len(song),
        "best_patches": fits[-len(fits) // BEST_PART :].mean(),
    }


def levels(alignment: Alignment, points: np.ndarray, window: Window) -> dict[str, float]:
    """Compare the levels of the song's points with the query's, in decibels.

    A voice or noise only adds sound, and an EQ treats all points of one pitch alike. So no point of
    a whole copy is much quieter, against the song, than the sure points of about its pitch.
    """
    (indices, frames, rows), pixels, (later, higher) = points, window.audible, NEAR
    near = (frames + later).clip(0, len(pixels) - 1), (rows + higher).clip(0, len(pixels.T) - 1)
    query_levels = decibels(pixels[near].max(axis=0), window.model.settings)
    song_levels = alignment.features.levels.astype(np.float32)
    contrast = window.contrast.values[near].max(axis=0) / np.float32(kernels.STEPS)
    sureness = contrast.clip(*SURE_LIMITS) ** 2
    gains, squared_rows = query_levels - song_levels[indices], np.float32(rows[:, None] - rows) ** 2

    def over_usual(reach: float) -> np.ndarray:
        weights = (
            np.exp(np.maximum(squared_rows / (-2 * reach**2), MIN_EXPONENT)) + FAR_WEIGHT
        ) * sureness
        np.fill_diagonal(weights, 0)
        return gains - weights @ gains / weights.sum(axis=1)

    extreme, (tolerance, max_shortfall) = len(gains) // EXTREME_PART, LACKING_DECIBELS
    low, middle, high = np.sort(gains)[[extreme, len(gains) // 2, -1 - extreme]]
    return {
        "quieter": math.log1p(middle - low),
        "louder": math.log1p(high - middle),
        "uneven": math.log(
            sureness @ np.abs(over_usual(NEAR_ROWS)) / sureness.sum() + UNEVEN_FLOOR
        ),
        "lacking": math.log(
            (-over_usual(FAR_ROWS) - tolerance).clip(0, max_shortfall).mean() + LACKING_FLOOR
        ),
        "level_ratio": math.log(
            (query_levels.std() + LEVEL_FLOOR) / (song_levels[indices].std() + LEVEL_FLOOR)
        ),
        "passage_level": song_levels[indices].mean() - song_levels.mean(),
    }
