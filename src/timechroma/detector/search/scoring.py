"""A trail's score, from 0 to 1: how much better than luck the query fits the song's points.

Its rivals are songs that share a drum loop or an instrument with the query. They fit in one range
of pitch, fit in what all their points have in common, and lack some of the song's maxima.
"""

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.detector.extraction.features import decode
from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.trails import Trail

# By chance, n points reach a mean cosine of LUCK / √n, and more if their stretch was picked from a
# longer one. Higher values give fewer false rows, and miss more short copies.
LUCK = 1.2
LUCK_OF_CHOSEN_ENDS = 0.6
# A stretch was picked if so many points lie this far beyond it. Smaller values tax more rows.
BEYOND_FRAMES, BEYOND_POINTS = 25, 10
# Points that are scored. More give a steadier score, at a cost that grows with their square.
MOST_POINTS = 512
# The least span of a copy, and its fewest points that are less alike than the cosine.
# Lower values find shorter copies, and let click tracks match.
SHORTEST_FRAMES = 48
FEWEST_DISTINCT = 9
DISTINCT_COSINE = 0.85
# Limits the whitening. Lower discounts a shared beat more, and amplifies noise.
WHITENING_FLOOR = 0.3
# The share of a misfit forgiven when no maximum is missing. Higher helps noisy copies and rivals.
ALLOWANCE = 0.17
# A maximum goes from present to missing over these losses. Lower rejects rivals, and poor codecs.
MISSING_DECIBELS = (1, 6)
# An EQ's gain at a pitch is read from so many points. Fewer follow a sharper EQ, and excuse rivals.
EQ_NEIGHBOURS = 8
# Maxima that are missing even after EQ count this many times. Lower helps EQ'd copies and rivals.
EQ_COST = 2


def score(pair: Pair, trail: Trail) -> float:
    sample = trail.sample(MOST_POINTS)
    song = decode(pair.song.codes[sample.points])
    is_short = np.ptp(pair.frames[trail.points]) < SHORTEST_FRAMES
    if is_short or distinct_points(song) < FEWEST_DISTINCT:
        return 0.0
    cosines = whitened_cosines(song, pair.describe(trail.line, sample.points)[:, 0])
    # Every octave counts the same, however many points crowd into it.
    octaves_apart = (
        np.abs(sample.rows[:, None] - sample.rows) / pair.model.settings.pitches_per_octave
    )
    weight = pair.inside(trail.line, sample.frames) / np.maximum(0, 1 - octaves_apart).sum(axis=1)
    mean = np.average(cosines, weights=weight)
    missing = missing_share(sample, pair.gains(trail.line, sample.points), cosines, weight)
    chance = luck(trail, _chosen_ends(pair, trail))
    return float(np.clip(mean + (1 - mean) * (ALLOWANCE - missing) - chance, 0, 1))


def distinct_points(song: np.ndarray) -> float:
    """A click track has many points, but only a few different ones."""
    return float((1 / (song @ song.T > DISTINCT_COSINE).sum(axis=1)).sum())


def luck(trail: Trail, chosen_ends: float = 0) -> float:
    return float((LUCK + LUCK_OF_CHOSEN_ENDS * chosen_ends) / len(trail.points) ** 0.5)


def whitened_cosines(song: np.ndarray, query: np.ndarray) -> np.ndarray:
    """What the points have in common, such as a beat, many songs have. Whitening discounts it."""
    size = song.shape[1]
    spread = song.T @ song / len(song) + np.eye(size) * WHITENING_FLOOR / size
    whiten = np.linalg.inv(np.linalg.cholesky(spread)).T
    return (unit(song @ whiten) * unit(query @ whiten)).sum(axis=1)


def missing_share(
    trail: Trail, gains: np.ndarray, cosines: np.ndarray, weight: np.ndarray
) -> float:
    """The share of the song's maxima that are too faint in the query, at one volume or after EQ.

    A voice or noise only adds sound, so under them none is.
    """

    def share_below(expected: np.ndarray | float) -> float:
        faint = np.interp(expected - gains, MISSING_DECIBELS, (0, 1))
        return float(np.average(faint, weights=weight))

    volume = min(np.median(gains), np.median(gains[cosines >= np.quantile(cosines, 0.7)]))
    apart = np.abs(trail.rows[:, None] - trail.rows)
    apart += np.abs(trail.frames[:, None] - trail.frames) / 1000  # settles ties
    np.fill_diagonal(apart, np.inf)
    nearest = np.argpartition(apart, EQ_NEIGHBOURS - 1)[:, :EQ_NEIGHBOURS]
    return min(share_below(volume), EQ_COST * share_below(np.median(gains[nearest], axis=1)))


def _chosen_ends(pair: Pair, trail: Trail) -> float:
    """0 if the trail lasts for as long as both the query and the song do; up to 1 if not."""
    margin = BEYOND_FRAMES / trail.line.tempo
    before = pair.points(trail.line, 0, trail.start - margin)
    after = pair.points(trail.line, trail.stop + margin, pair.image.frames)
    return min(1, (len(before) + len(after)) / BEYOND_POINTS)
