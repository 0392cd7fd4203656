"""These measures compare the descriptors and levels of a song's points with the query.

`points` has shape (3, points), as `Window.points_on` gives it.
"""

import math

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.detector.extraction.features import decibels
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import Samples
from timechroma.detector.search.measures.means import correlation, weighted_mean
from timechroma.detector.search.window import Window

SHRINKAGE = 0.3  # This is added to the descriptors' spread, which few points estimate poorly.
BEST_PART = 4  # One patch in this many is among the best.
NEAR = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)  # These steps lead to the 3 × 3 pixels about a point.
# A point's say in the usual gain grows with its contrast, within these limits.
SURE_LIMITS = 0.1, 4
NEAR_ROWS, FAR_ROWS = 4, 40  # A resonance and an EQ keep one gain over this many rows.
FAR_WEIGHT = 1e-3  # A point has this weight at any distance.
MIN_EXPONENT = -20  # Smaller weights only slow the arithmetic down.
EXTREME_PART = 10  # One point in this many is among the loudest.
LACKING_DECIBELS = 4, 20  # A shortfall counts from the first value on, and adds at most the second.
UNEVEN_FLOOR, LACKING_FLOOR = 0.2, 0.05  # These floors are in decibels.
# Steps in level are taken between points up to this many rows apart, and agree within these limits.
STEP_ROWS, EXACT_DECIBELS, CLOSE_DECIBELS = 24, 0.4, 1.5


def patches(alignment: Alignment, points: np.ndarray, window: Window) -> dict[str, float]:
    """Compare the song's stored descriptors with the query's at the same places."""
    (_, frames, rows), song, query = window.compare(
        alignment.features, alignment.line, points, settings.COMPARED_POINTS
    )
    all_cosines = song @ query.T
    cosines, contrast = all_cosines.diagonal(), window.contrast.values[frames, rows] / kernels.STEPS
    # What the points have in common, such as a beat, many songs have. Whitening discounts it.
    size = song.shape[1]
    spread = song.T @ song / len(song) + np.eye(size, dtype=np.float32) * (SHRINKAGE / size)
    whitened = unit(np.linalg.solve(np.linalg.cholesky(spread), np.r_[song, query].T).T)
    fits = np.sort((whitened[: len(song)] * whitened[len(song) :]).sum(axis=1))
    return {
        "cosine": cosines.mean(),
        "sure_cosine": weighted_mean(cosines, contrast.clip(*SURE_LIMITS) ** 2),
        "treble_cosine": correlation(cosines, rows),
        "varying_cosine": correlation(*((one - one.mean(axis=0)).ravel() for one in (song, query))),
        "nearest_is_own": (all_cosines.max(axis=1) == cosines).mean(),
        "query_sameness": np.square(query.mean(axis=0)).sum(),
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
    song_levels = alignment.features.levels[indices].astype(np.float32)
    contrast = window.contrast.values[near].max(axis=0) / np.float32(kernels.STEPS)
    sureness = contrast.clip(*SURE_LIMITS) ** 2
    gains, squared_rows = query_levels - song_levels, np.float32(rows[:, None] - rows) ** 2

    def over_usual(reach: float) -> np.ndarray:
        weights = (
            np.exp(np.maximum(squared_rows / (-2 * reach**2), MIN_EXPONENT)) + FAR_WEIGHT
        ) * sureness
        np.fill_diagonal(weights, 0)
        return gains - weights @ gains / weights.sum(axis=1)

    extreme, (tolerance, max_shortfall) = len(gains) // EXTREME_PART, LACKING_DECIBELS
    middle, high = np.sort(gains)[[len(gains) // 2, -1 - extreme]]
    return {
        "louder": math.log1p(high - middle),
        "tilt": correlation(gains, rows),
        "uneven": math.log(weighted_mean(np.abs(over_usual(NEAR_ROWS)), sureness) + UNEVEN_FLOOR),
        "lacking": math.log(
            (-over_usual(FAR_ROWS) - tolerance).clip(0, max_shortfall).mean() + LACKING_FLOOR
        ),
        **_level_steps(song_levels, query_levels, rows, np.sqrt(sureness)),
    }


def _level_steps(
    song_levels: np.ndarray, query_levels: np.ndarray, rows: np.ndarray, sureness: np.ndarray
) -> dict[str, float]:
    """Compare the steps in level between points of about one pitch. All arrays are (points,).

    A shared sound has its steps to a fraction of a decibel, wherever nothing covers it.
    """
    apart = np.abs(rows[:, None] - rows)
    one, other = np.nonzero(np.triu(apart <= STEP_ROWS, 1))
    song, query = (levels[one] - levels[other] for levels in (song_levels, query_levels))
    weights, errors = sureness[one] * sureness[other], np.abs(song - query)
    of_one_pitch = weights * (apart[one, other] <= 1)
    powers = (of_one_pitch @ song**2) * (of_one_pitch @ query**2)
    return {
        "exact_steps": weighted_mean(errors < EXACT_DECIBELS, weights - of_one_pitch),
        "close_steps": weighted_mean(errors < CLOSE_DECIBELS, of_one_pitch),
        "step_correlation": of_one_pitch @ (song * query) / (powers + 1) ** 0.5,
    }


def evidence(points: np.ndarray, window: Window) -> dict[str, float]:
    """Measure the contrast at the song's points. They are its loudest places, and outlast noise."""
    _, frames, rows = points
    values = window.contrast.values[frames, rows] / kernels.STEPS
    variance = window.contrast.variance[frames, rows] / kernels.VARIANCE_STEPS
    samples = Samples(frames, rows, values, variance)
    return {"point_mean": samples.mean, "point_evidence": math.asinh(samples.evidence / 4)}
