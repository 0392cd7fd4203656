"""Song identification and localisation (the paper's section IV).

A query's time is t_q = a × t_db + b. Here a is called the stretch, and b the offset.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from timechroma.analysis.settings import Settings
from timechroma.copies import Copy
from timechroma.paper.matching import nearest_two, row_difference

VOTE_HOP_SECONDS = 1.0
BINS_PER_TOLERANCE = 10


class Interval(NamedTuple):
    song: int
    start: float
    end: float


class Estimate(NamedTuple):
    stretch: float  # a
    offset: float  # b
    row_shift: float  # Δp


def identify(
    query: np.ndarray, songs: Mapping[str, np.ndarray], settings: Settings | None = None
) -> list[Copy]:
    """The copies in a query, given its fingerprints and each song's, by exact search."""
    settings = settings or Settings()
    if not songs:
        return []
    database = np.concatenate(list(songs.values()))
    owner = np.repeat(np.arange(len(songs)), [len(points) for points in songs.values()])
    nearest, angles = nearest_two(database["vector"], query["vector"])
    close = are_neighbours(angles, settings)
    pairs = pair_up(query[close], database[nearest[close]], owner[nearest[close]], settings.rows)
    return locate(pairs, vote(pairs, settings), list(songs), settings)


def are_neighbours(angles: np.ndarray, settings: Settings) -> np.ndarray:
    """Which nearest neighbours take part: those near enough, and enough nearer than the next."""
    nearest, runner_up = angles.T
    return (nearest < settings.neighbour_radians) & (
        nearest <= settings.neighbour_ratio * runner_up
    )


def pair_up(query: np.ndarray, found: np.ndarray, song: np.ndarray, rows: int) -> np.ndarray:
    """The attributes of matching pairs that figure 9 takes, in the query's time order."""
    columns = {
        "song": song,
        "query_time": query["time"],
        "song_time": found["time"],
        "query_scale": query["scale"],
        "stretch": query["scale"] / found["scale"],
        "row_shift": np.round(row_difference(query["row"] - found["row"], rows)),
    }
    pairs = np.empty(len(query), [(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        pairs[name] = column
    return pairs[np.argsort(query["time"], kind="stable")]


def vote(pairs: np.ndarray, settings: Settings) -> list[Interval]:
    """Give each moving window the song that holds its share of the pairs; join the windows."""
    intervals: list[Interval] = []
    times = np.ascontiguousarray(pairs["query_time"])  # or each search would copy them
    last_start = max(times.max(initial=0) - settings.vote_seconds, 0)
    for start in np.arange(0, last_start + VOTE_HOP_SECONDS, VOTE_HOP_SECONDS):
        end = start + settings.vote_seconds
        songs = pairs["song"][slice(*np.searchsorted(times, [start, end]))]
        if len(songs) < settings.fewest_matches:
            continue
        counts = np.bincount(songs)
        winner = int(counts.argmax())
        if counts[winner] < settings.vote_share * len(songs):
            continue
        if intervals and intervals[-1].song == winner and start <= intervals[-1].end:
            start = intervals.pop().start
        intervals.append(Interval(winner, float(start), float(end)))
    return intervals


def locate(
    pairs: np.ndarray, intervals: Sequence[Interval], names: Sequence[str], settings: Settings
) -> list[Copy]:
    """One copy per interval that figure 9 can fit. Its score is the share of pairs that agree."""
    copies, times = [], np.ascontiguousarray(pairs["query_time"])
    for song, start, end in intervals:
        inside = pairs[slice(*np.searchsorted(times, [start, end]))]
        own = inside[inside["song"] == song]
        if not (found := estimate(own, settings)):
            continue
        expected = found.stretch * own["song_time"] + found.offset
        agree = own[np.abs(own["query_time"] - expected) < settings.offset_tolerance_seconds]
        if not len(agree):
            continue
        first = max(agree["query_time"][0] - agree["query_scale"][0] / 2, found.offset, 0)
        last = agree["query_time"][-1] + agree["query_scale"][-1] / 2
        copies.append(
            Copy(
                song=names[song],
                query_start=float(first),
                query_end=float(last),
                song_start=float((first - found.offset) / found.stretch),
                song_end=float((last - found.offset) / found.stretch),
                tempo=1 / found.stretch,
                pitch_semitones=12 * found.row_shift / settings.pitches_per_octave,
                score=len(agree) / len(inside),
            )
        )
    return copies


def estimate(pairs: np.ndarray, settings: Settings) -> Estimate | None:
    """The algorithm of figure 9, on one song's pairs in one interval. None if too few agree."""
    pairs = pairs[np.isfinite(pairs["stretch"])]
    if len(pairs) < settings.fewest_matches:
        return None
    stretch = _smoothed_mode(pairs["stretch"], settings.stretch_tolerance)
    pairs = pairs[np.abs(pairs["stretch"] - stretch) < settings.stretch_tolerance]
    offsets = pairs["query_time"] - stretch * pairs["song_time"]
    offsets -= offsets.mean()
    offset = _smoothed_mode(offsets, settings.offset_tolerance_seconds)
    pairs = pairs[np.abs(offsets - offset) < settings.offset_tolerance_seconds]
    if len(pairs) < settings.fewest_matches or np.ptp(pairs["song_time"]) == 0:
        return None
    slope, intercept = np.polyfit(pairs["song_time"], pairs["query_time"], 1)
    shifts, counts = np.unique(pairs["row_shift"], return_counts=True)
    found = Estimate(float(slope), float(intercept), float(shifts[counts.argmax()]))
    return found if slope > 1e-3 else None


def _smoothed_mode(values: np.ndarray, tolerance: float) -> float:
    """The peak of a histogram after a Gaussian low-pass filter a third of `tolerance` wide."""
    width = tolerance / BINS_PER_TOLERANCE
    counts = np.bincount(np.round((values - values.min()) / width).astype(int))
    smooth = scipy.ndimage.gaussian_filter1d(
        counts.astype(float), BINS_PER_TOLERANCE / 3, mode="constant"
    )
    return float(values.min() + smooth.argmax() * width)
