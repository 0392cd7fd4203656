"""A track's score, from 0 to 1: how much better than luck the query fits the song's points.

Its rivals are songs that share a drum loop or an instrument with the query. They fit in one range
of pitch, fit in what all their points have in common, and lack some of the song's maxima.
"""

import numpy as np

from timechroma.detector.alignment import Pair
from timechroma.detector.features import decode
from timechroma.detector.tracks import Track
from timechroma.patches import unit

LUCK = 1.2  # n points reach a mean cosine of about this over √n by chance...
LUCK_OF_CHOSEN_ENDS = 0.6  # ...and this much more if the stretch was picked from a longer one
BEYOND_FRAMES, BEYOND_POINTS = 25, 10
MOST_POINTS = 512
SHORTEST_FRAMES = 48
FEWEST_DISTINCT = 9
DISTINCT_COSINE = 0.85
WHITENING_FLOOR = 0.3
ALLOWANCE = 0.17  # the share of a misfit that is forgiven when no maximum is missing
MISSING_DECIBELS = (1, 6)  # from present to wholly missing
EQ_NEIGHBOURS = 8
EQ_COST = 2  # a gain for each pitch would explain much by chance


def score(pair: Pair, track: Track) -> float:
    sample = track.sample(MOST_POINTS)
    song = decode(pair.song.codes[sample.points])
    # A click track has many points, but only a few different ones.
    distinct = (1 / (song @ song.T > DISTINCT_COSINE).sum(axis=1)).sum()
    if distinct < FEWEST_DISTINCT or np.ptp(pair.frames[track.points]) < SHORTEST_FRAMES:
        return 0.0
    cosines = _whitened_cosines(song, pair.describe(track.line, sample.points)[:, 0])
    # Every octave counts the same, however many points crowd into it.
    octaves_apart = (
        np.abs(sample.rows[:, None] - sample.rows) / pair.model.settings.pitches_per_octave
    )
    weight = pair.inside(track.line, sample.frames) / np.maximum(0, 1 - octaves_apart).sum(axis=1)
    mean = np.average(cosines, weights=weight)
    missing = _missing(sample, pair.gains(track.line, sample.points), cosines, weight)
    chance = luck(track, _chosen_ends(pair, track))
    return float(np.clip(mean + (1 - mean) * (ALLOWANCE - missing) - chance, 0, 1))


def luck(track: Track, chosen_ends: float = 0) -> float:
    return float((LUCK + LUCK_OF_CHOSEN_ENDS * chosen_ends) / len(track.points) ** 0.5)


def _whitened_cosines(song: np.ndarray, query: np.ndarray) -> np.ndarray:
    """What the points have in common, such as a beat, many songs have. Whitening discounts it."""
    size = song.shape[1]
    spread = song.T @ song / len(song) + np.eye(size) * WHITENING_FLOOR / size
    whiten = np.linalg.inv(np.linalg.cholesky(spread)).T
    return (unit(song @ whiten) * unit(query @ whiten)).sum(axis=1)


def _missing(track: Track, gains: np.ndarray, cosines: np.ndarray, weight: np.ndarray) -> float:
    """The share of the song's maxima that are too faint in the query, at one volume or after EQ.

    A voice or noise only adds sound, so under them none is.
    """

    def share_below(expected: np.ndarray | float) -> float:
        faint = np.interp(expected - gains, MISSING_DECIBELS, (0, 1))
        return float(np.average(faint, weights=weight))

    volume = min(np.median(gains), np.median(gains[cosines >= np.quantile(cosines, 0.7)]))
    apart = np.abs(track.rows[:, None] - track.rows)
    apart += np.abs(track.frames[:, None] - track.frames) / 1000  # settles ties
    np.fill_diagonal(apart, np.inf)
    nearest = np.argpartition(apart, EQ_NEIGHBOURS - 1)[:, :EQ_NEIGHBOURS]
    return min(share_below(volume), EQ_COST * share_below(np.median(gains[nearest], axis=1)))


def _chosen_ends(pair: Pair, track: Track) -> float:
    """0 if the track lasts for as long as both the query and the song do; up to 1 if not."""
    margin = BEYOND_FRAMES / track.line.tempo
    before = pair.points(track.line, 0, track.start - margin)
    after = pair.points(track.line, track.stop + margin, pair.picture.frames)
    return min(1, (len(before) + len(after)) / BEYOND_POINTS)
