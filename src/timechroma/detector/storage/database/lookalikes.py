"""The stored songs that may hold the very same sound as a new one, without a look at each."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from timechroma.detector.extraction.identity import SAME_LENGTH_SECONDS

RUN_POINTS = 8  # so many points in a row hardly ever have the same places in two recordings
RUNS_KEPT = 8
MIXERS = np.random.default_rng(0).integers(1 << 62, size=RUN_POINTS, dtype=np.uint64) * 2 + 1
# The ids and places of the songs after an id whose lengths lie between two seconds, in order.
Newer = Callable[[int, float, float], Iterable[tuple[int, np.ndarray]]]


class Lookalikes:
    """Each song is read at most once, and only when one of about its length arrives."""

    def __init__(self, newer: Newer) -> None:
        self._newer = newer
        self._read_up_to: dict[int, int] = defaultdict(int)  # the last id, by a class of lengths
        self._songs: dict[int, set[int]] = defaultdict(set)  # by a hash of their sketches

    def of(self, places: np.ndarray, seconds: float) -> list[int]:
        """Their ids, in the order of adding. Some may have been removed since."""
        middle = int(seconds / SAME_LENGTH_SECONDS)
        for length in (middle - 1, middle, middle + 1):
            ends = (length * SAME_LENGTH_SECONDS, (length + 1) * SAME_LENGTH_SECONDS)
            for song, stored in self._newer(self._read_up_to[length], *ends):
                self._read_up_to[length] = song
                for key in _sketch(stored):
                    self._songs[key].add(song)
        return sorted({song for key in _sketch(places) for song in self._songs.get(key, ())})


def _sketch(places: np.ndarray) -> list[int]:
    """The least hashes of the runs of points. Songs that share most runs share some of these."""
    if not (length := min(RUN_POINTS, len(places))):
        return []
    hashes = sliding_window_view(places.astype(np.uint64), length) @ MIXERS[:length]
    return np.sort(hashes)[:RUNS_KEPT].tolist()
