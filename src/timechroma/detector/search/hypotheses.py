"""A hypothesis is a proposed copy: a song, and a line through one frame of the query.

Hypotheses are kept as records in an array of shape (hypotheses,) and of type HYPOTHESIS.
"""

import numpy as np
from numpy.typing import ArrayLike

from timechroma.detector.search import settings

HYPOTHESIS = np.dtype(
    [
        ("song", np.int64),
        ("frame", np.float64),  # This frame is the query's.
        ("song_frame", np.float64),
        ("tempo", np.float64),
        ("shift", np.int64),  # The query is this many image rows higher.
        ("reach", np.float64),  # The line is tried on this many frames on each side of `frame`.
        ("evidence", np.float64),
    ]
)
NO_HYPOTHESES = np.empty(0, HYPOTHESIS)


def make_hypotheses(
    song: ArrayLike,
    frame: ArrayLike,
    song_frame: ArrayLike,
    tempo: ArrayLike = 1,
    shift: ArrayLike = 0,
    reach: ArrayLike = 0,
    evidence: ArrayLike = 0,
) -> np.ndarray:
    """Build the records. Each argument has shape (hypotheses,), or is one value for all."""
    columns = song, frame, song_frame, tempo, shift, reach, evidence
    records = np.empty(np.broadcast(*columns).size, HYPOTHESIS)
    for name, column in zip(HYPOTHESIS.names or (), columns, strict=True):
        records[name] = column
    return records


def best_first(hypotheses: np.ndarray) -> np.ndarray:
    """Sort hypotheses by falling evidence."""
    return hypotheses.take(np.argsort(-hypotheses["evidence"], kind="stable"))


def best_of_each(hypotheses: np.ndarray, max_per_song: int) -> np.ndarray:
    """Keep each song's best hypotheses, and sort them by falling evidence."""
    hypotheses = hypotheses.take(np.lexsort((-hypotheses["evidence"], hypotheses["song"])))
    ranks = np.arange(len(hypotheses)) - np.searchsorted(hypotheses["song"], hypotheses["song"])
    return best_first(hypotheses.compress(ranks < max_per_song))


def best_songs(hypotheses: np.ndarray, max_songs: int = settings.MAX_SONGS) -> np.ndarray:
    """Keep the best songs, and for each the best hypotheses that lie on different lines."""
    by_song: dict[int, list[np.void]] = {}
    has_evidence = hypotheses["evidence"] >= settings.MIN_EVIDENCE
    for hypothesis in best_first(hypotheses.compress(has_evidence)):
        if hypothesis["song"] in by_song or len(by_song) < max_songs:
            lines = by_song.setdefault(hypothesis["song"], [])
            has_room = len(lines) < settings.LINES_PER_SONG
            if has_room and not any(_is_on(hypothesis, line) for line in lines):
                lines.append(hypothesis)
    return np.array([line for lines in by_song.values() for line in lines], HYPOTHESIS)


def _is_on(hypothesis: np.void, other: np.void) -> bool:
    """Return whether a hypothesis lies on the line of another."""
    expected_frame = other["song_frame"] + other["tempo"] * (hypothesis["frame"] - other["frame"])
    return (
        abs(expected_frame - hypothesis["song_frame"]) < settings.NEAR_FRAMES
        and abs(hypothesis["shift"] - other["shift"]) <= settings.SAME_ROWS
    )
