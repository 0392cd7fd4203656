"""Identify the songs in a query, and locate them (the paper's section IV).

A query's time is t_q = a × t_db + b. Here a is called the stretch, and b the offset.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from timechroma.analysis.checks import VECTOR_KEYS, check_comparable, check_made_with
from timechroma.analysis.settings import Settings
from timechroma.copies import Copy
from timechroma.errors import SettingsError
from timechroma.paper.matching import check_angles, nearest_two, row_difference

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
    """Say which songs a query copies, where, and how they were changed (the paper's section IV).

    Each of the query's points is paired with its nearest neighbour among all songs, by exact
    search. Moving windows vote for a song, and a line through its pairs gives the copy.

    Parameters
    ----------
    query : numpy.ndarray, shape (points,)
        The query's fingerprints, as `fingerprint` returns them.
    songs : mapping of str to numpy.ndarray of shape (points,)
        Each song's name and fingerprints.
    settings : Settings, optional
        The method's settings, which must be the same at every step. The default is `Settings()`.

    Returns
    -------
    list of Copy
        The copies in the query's order, with times in seconds and shifts in semitones. A copy's
        `score` is the share of the pairs in its windows that lie on its line. Its ends are those of
        its outermost patches, which may reach up to 2 s past the copy, or past the recording.

    Raises
    ------
    SettingsError
        If the fingerprints were made with other settings, or their vectors differ in length or hold
        NaN.

    Examples
    --------
    >>> import librosa, timechroma
    >>> song, mix = (
    ...     timechroma.time_chroma(samples, sample_rate=rate)
    ...     for samples, rate in map(librosa.load, ["my-music/1.wav", "mix.wav"])
    ... )
    >>> dictionary = timechroma.learn_dictionary([song])
    >>> reference, query = (timechroma.fingerprint(image, dictionary) for image in (song, mix))
    >>> (copy,) = timechroma.identify(query, {"one": reference})
    >>> copy.song, round(copy.tempo, 2), copy.pitch_semitones
    ('one', 1.1, 0.0)
    """
    settings = settings or Settings()
    if not isinstance(songs, Mapping):
        raise SettingsError('songs: expected a mapping such as {"name": fingerprints}')
    check_made_with(query, settings, VECTOR_KEYS, "query")
    for name, points in songs.items():
        check_comparable(points, query, f"song {name!r}")
        check_made_with(points, settings, VECTOR_KEYS, f"song {name!r}")
    if not songs:
        return []
    database = np.concatenate(list(songs.values()))
    song_of_point = np.repeat(np.arange(len(songs)), [len(points) for points in songs.values()])
    nearest, angles = nearest_two(database["vector"], query["vector"])
    check_angles(angles)
    close = are_neighbours(angles, settings)
    pairs = pair_up(
        query[close], database[nearest[close]], song_of_point[nearest[close]], settings.rows
    )
    return locate(pairs, vote(pairs, settings), list(songs), settings)


def are_neighbours(angles: np.ndarray, settings: Settings) -> np.ndarray:
    """Say which nearest neighbours are near enough, and enough nearer than the runner-up.

    `angles` has shape (points, 2), in radians, and the result has shape (points,).
    """
    nearest, runner_up = angles.T
    return (nearest < settings.neighbour_radians) & (
        nearest <= settings.neighbour_ratio * runner_up
    )


def pair_up(query: np.ndarray, neighbours: np.ndarray, song: np.ndarray, rows: int) -> np.ndarray:
    """Return the attributes of the pairs that figure 9 takes, in the query's time order.

    The query's fingerprints, their `neighbours`, the number of each neighbour's `song` and the
    result all have shape (pairs,).
    """
    columns = {
        "song": song,
        "query_time": query["time"],
        "song_time": neighbours["time"],
        "query_scale": query["scale"],
        "stretch": query["scale"] / neighbours["scale"],
        "row_shift": np.round(row_difference(query["row"] - neighbours["row"], rows)),
    }
    pairs = np.empty(len(query), [(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        pairs[name] = column
    return pairs[np.argsort(query["time"], kind="stable")]


def vote(pairs: np.ndarray, settings: Settings) -> list[Interval]:
    """Give each moving window to the song that has `vote_share` of its pairs; join the windows.

    `pairs` comes from `pair_up`, and has shape (pairs,).
    """
    intervals: list[Interval] = []
    times = np.ascontiguousarray(pairs["query_time"])  # Or each search would copy them.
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
    """Return a copy for each interval in which figure 9 can fit `pairs`, shape (pairs,).

    Its score is the share of the interval's pairs that agree with the fitted line.
    """
    copies, times = [], np.ascontiguousarray(pairs["query_time"])
    for song, start, end in intervals:
        inside = pairs[slice(*np.searchsorted(times, [start, end]))]
        song_pairs = inside[inside["song"] == song]
        if not (line := estimate(song_pairs, settings)):
            continue
        expected = line.stretch * song_pairs["song_time"] + line.offset
        inliers = song_pairs[
            np.abs(song_pairs["query_time"] - expected) < settings.offset_tolerance_seconds
        ]
        if not len(inliers):
            continue
        first = max(inliers["query_time"][0] - inliers["query_scale"][0] / 2, line.offset, 0)
        last = inliers["query_time"][-1] + inliers["query_scale"][-1] / 2
        copies.append(
            Copy(
                song=names[song],
                query_start=float(first),
                query_end=float(last),
                song_start=float((first - line.offset) / line.stretch),
                song_end=float((last - line.offset) / line.stretch),
                tempo=1 / line.stretch,
                pitch_semitones=12 * line.row_shift / settings.pitches_per_octave,
                score=len(inliers) / len(inside),
            )
        )
    return copies


def estimate(pairs: np.ndarray, settings: Settings) -> Estimate | None:
    """Run the algorithm of figure 9 on one song's pairs in one interval, shape (pairs,).

    The result is None if too few pairs agree.
    """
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
    line = Estimate(float(slope), float(intercept), float(shifts[counts.argmax()]))
    return line if slope > 1e-3 else None


def _smoothed_mode(values: np.ndarray, tolerance: float) -> float:
    """Return the peak of the histogram of `values`, shape (values,).

    The histogram is smoothed by a Gaussian filter that is a third of `tolerance` wide.
    """
    width = tolerance / BINS_PER_TOLERANCE
    counts = np.bincount(np.round((values - values.min()) / width).astype(int))
    smooth = scipy.ndimage.gaussian_filter1d(
        counts.astype(float), BINS_PER_TOLERANCE / 3, mode="constant"
    )
    return float(values.min() + smooth.argmax() * width)
