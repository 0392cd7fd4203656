"""Find the stored songs that may hold the same sound as a new one, without a look at each."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from timechroma.detector.extraction.identity import SAME_LENGTH_SECONDS

RUN_POINTS = 8  # This many consecutive points hardly ever have the same places in two recordings.
SKETCH_HASHES = 8
HASH_WEIGHTS = np.random.default_rng(0).integers(1 << 62, size=RUN_POINTS, dtype=np.uint64) * 2 + 1
# Given an id and two lengths in seconds, this gives in order the id and the (points,) places of
# each later song whose length lies between them.
ReadNewer = Callable[[int, float, float], Iterable[tuple[int, np.ndarray]]]


class Lookalikes:
    """Index songs by their sketches.

    Each song is read at most once, and only when one of about its length arrives.
    """

    def __init__(self, read_newer: ReadNewer) -> None:
        self._read_newer = read_newer
        # This holds the last id that was read in each class of lengths.
        self._read_up_to: dict[int, int] = defaultdict(int)
        # This holds the songs whose sketches have each hash.
        self._songs: dict[int, set[int]] = defaultdict(set)

    def of(self, places: np.ndarray, seconds: float) -> list[int]:
        """Return the ids of the songs that may match these (points,) places.

        They come in the order of adding. Some may have been removed since.
        """
        middle = int(seconds / SAME_LENGTH_SECONDS)
        for length_class in (middle - 1, middle, middle + 1):
            ends = (length_class * SAME_LENGTH_SECONDS, (length_class + 1) * SAME_LENGTH_SECONDS)
            for song, stored in self._read_newer(self._read_up_to[length_class], *ends):
                self._read_up_to[length_class] = song
                for key in _sketch(stored):
                    self._songs[key].add(song)
        return sorted({song for key in _sketch(places) for song in self._songs.get(key, ())})


def _sketch(places: np.ndarray) -> list[int]:
    """Return the smallest hashes of the runs in the (points,) places.

    Songs that share most runs share some of these hashes.
    """
    if not (length := min(RUN_POINTS, len(places))):
        return []
    hashes = sliding_window_view(places.astype(np.uint64), length) @ HASH_WEIGHTS[:length]
    return np.sort(hashes)[:SKETCH_HASHES].tolist()
