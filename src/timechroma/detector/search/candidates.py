"""Candidates, as records in an array. Each is a line through one frame of the query."""

import numpy as np
from numpy.typing import ArrayLike

from timechroma.detector.search import settings

CANDIDATE = np.dtype(
    [
        ("song", np.int64),
        ("frame", np.float64),  # of the query
        ("song_frame", np.float64),
        ("tempo", np.float64),
        ("shift", np.int64),
        ("reach", np.float64),  # frames on each side of `frame`, on which it is tried
        ("evidence", np.float64),
    ]
)
NONE = np.empty(0, CANDIDATE)


def candidates(
    song: ArrayLike,
    frame: ArrayLike,
    song_frame: ArrayLike,
    tempo: ArrayLike = 1,
    shift: ArrayLike = 0,
    reach: ArrayLike = 0,
    evidence: ArrayLike = 0,
) -> np.ndarray:
    """Each argument has a value for each candidate, or one for all."""
    columns = song, frame, song_frame, tempo, shift, reach, evidence
    records = np.empty(np.broadcast(*columns).size, CANDIDATE)
    for name, column in zip(CANDIDATE.names or (), columns, strict=True):
        records[name] = column
    return records


def best_first(tried: np.ndarray) -> np.ndarray:
    return tried.take(np.argsort(-tried["evidence"], kind="stable"))


def best_of_each(tried: np.ndarray, most: int) -> np.ndarray:
    """Each song's best so many, the best of all first."""
    tried = tried.take(np.lexsort((-tried["evidence"], tried["song"])))
    ranks = np.arange(len(tried)) - np.searchsorted(tried["song"], tried["song"])
    return best_first(tried.compress(ranks < most))


def best_songs(tried: np.ndarray) -> np.ndarray:
    """Of the best songs, the best lines that differ."""
    kept: dict[int, list[np.void]] = {}
    for one in best_first(tried.compress(tried["evidence"] >= settings.LEAST_EVIDENCE)):
        if one["song"] in kept or len(kept) < settings.MOST_SONGS:
            own = kept.setdefault(one["song"], [])
            if len(own) < settings.LINES_PER_SONG and not any(_is_on(one, other) for other in own):
                own.append(one)
    return np.array([one for own in kept.values() for one in own], CANDIDATE)


def _is_on(one: np.void, other: np.void) -> bool:
    reached = other["song_frame"] + other["tempo"] * (one["frame"] - other["frame"])
    return (
        abs(reached - one["song_frame"]) < settings.NEAR_FRAMES
        and abs(one["shift"] - other["shift"]) <= settings.SAME_ROWS
    )
