"""Measures of a song's stored points against the query: their descriptors, and their levels."""

import math

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.detector.extraction.features import decibels
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.window import Window

SHRINKAGE = 0.3  # added to the descriptors' spread, which few points tell poorly
BEST_PART = 4  # one patch in so many is among the best
NEAR = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)  # the pixels about a point
SURE_LIMITS = 0.1, 4  # of the contrast, by which a point has a say in what is usual
NEAR_ROWS, FAR_ROWS = 4, 40  # over which a resonance and an EQ keep one gain
FAR_WEIGHT = 1e-3  # that a point has at any distance
LEAST_EXPONENT = -20  # smaller weights only slow the arithmetic down
EXTREME_PART = 10  # one point in so many is among the quietest, and among the loudest
LACKING_DECIBELS = 4, 20  # a point lacks from the first on, and counts up to the second
UNEVEN_FLOOR, LACKING_FLOOR, LEVEL_FLOOR = 0.2, 0.05, 0.5  # decibels


def patches(own: Alignment, points: np.ndarray, window: Window) -> dict[str, float]:
    """The song's stored descriptors against the query's at the same places."""
    _, song, query = window.compare(own.features, own.line, points, settings.COMPARED_POINTS)
    # What the points have in common, such as a beat, many songs have. Whitening discounts it.
    size = song.shape[1]
    spread = song.T @ song / len(song) + np.eye(size, dtype=np.float32) * (SHRINKAGE / size)
    whitened = unit(np.linalg.solve(np.linalg.cholesky(spread), np.r_[song, query].T).T)
    fits = np.sort((whitened[: len(song)] * whitened[len(song) :]).sum(axis=1))
    return {
        "cosine": (song * query).sum() / len(song),
        "best_patches": fits[-len(fits) // BEST_PART :].mean(),
    }


def levels(own: Alignment, points: np.ndarray, window: Window) -> dict[str, float]:
    """A voice or noise only adds sound, and an EQ treats all points of one pitch alike. So no point
    of a whole copy is much quieter, against the song, than the sure points of about its pitch."""
    (numbers, frames, rows), pixels, (later, higher) = points, window.audible, NEAR
    near = (frames + later).clip(0, len(pixels) - 1), (rows + higher).clip(0, len(pixels.T) - 1)
    heard = decibels(pixels[near].max(axis=0), window.model.settings)
    stored = own.features.levels.astype(np.float32)
    contrast = window.contrast.values[near].max(axis=0) / np.float32(kernels.STEPS)
    sure = contrast.clip(*SURE_LIMITS) ** 2
    gains, apart = heard - stored[numbers], np.float32(rows[:, None] - rows) ** 2

    def over_usual(reach: float) -> np.ndarray:
        weights = (np.exp(np.maximum(apart / (-2 * reach**2), LEAST_EXPONENT)) + FAR_WEIGHT) * sure
        np.fill_diagonal(weights, 0)
        return gains - weights @ gains / weights.sum(axis=1)

    extreme, (least, most) = len(gains) // EXTREME_PART, LACKING_DECIBELS
    low, middle, high = np.sort(gains)[[extreme, len(gains) // 2, -1 - extreme]]
    return {
        "quieter": math.log1p(middle - low),
        "louder": math.log1p(high - middle),
        "uneven": math.log(sure @ np.abs(over_usual(NEAR_ROWS)) / sure.sum() + UNEVEN_FLOOR),
        "lacking": math.log((-over_usual(FAR_ROWS) - least).clip(0, most).mean() + LACKING_FLOOR),
        "level_ratio": math.log(
            (heard.std() + LEVEL_FLOOR) / (stored[numbers].std() + LEVEL_FLOOR)
        ),
        "passage_level": stored[numbers].mean() - stored.mean(),
    }
