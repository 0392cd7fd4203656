"""A track's score, from 0 to 1: how much better than luck the query fits the song's points."""

import numpy as np

from timechroma.detector.alignment import Pair
from timechroma.detector.features import decode
from timechroma.detector.tracks import Track
from timechroma.patches import unit

LUCK = 1.5  # n points reach a mean cosine of about this over √n by chance
MOST_POINTS = 512
SHORTEST_FRAMES = 48
FEWEST_DISTINCT = 9
DISTINCT_COSINE = 0.85
WHITENING_FLOOR = 0.3
MISSING_DECIBELS = 3
LARGEST_ALLOWANCE = 0.15


def score(pair: Pair, track: Track) -> float:
    sample = track.sample(MOST_POINTS)
    song = decode(pair.song.codes[sample.points])
    # A click track has many points, but only a few different ones.
    distinct = (1 / (song @ song.T > DISTINCT_COSINE).sum(axis=1)).sum()
    if distinct < FEWEST_DISTINCT or np.ptp(pair.frames[track.points]) < SHORTEST_FRAMES:
        return 0.0
    # What the points have in common, such as a beat, many songs have. Whitening discounts it.
    size = song.shape[1]
    spread = song.T @ song / len(song) + np.eye(size) * WHITENING_FLOOR / size
    whiten = np.linalg.inv(np.linalg.cholesky(spread)).T
    query = pair.describe(track.line, sample.points)[:, 0]
    cosines = (unit(song @ whiten) * unit(query @ whiten)).sum(axis=1)
    weight = pair.inside(track.line, sample.frames)
    mean = np.average(cosines, weights=weight)
    allowance = _only_added(pair.gains(track.line, sample.points), cosines, weight) * (1 - mean)
    return float(np.clip(mean + min(allowance / 4, LARGEST_ALLOWANCE) - luck(track), 0, 1))


def luck(track: Track) -> float:
    return LUCK / len(track.points) ** 0.5


def _only_added(gains: np.ndarray, cosines: np.ndarray, weight: np.ndarray) -> float:
    """Near 1 if all the song's maxima are there at full height, as under a voice or noise.

    A different song with the same drums fits about as well, but lacks some of them.
    """
    volume = np.median(gains[cosines >= np.quantile(cosines, 0.7)])
    missing = np.average(gains < volume - MISSING_DECIBELS, weights=weight)
    return float(max(0, 1 - 10 * missing - 20 / len(gains)))
