"""Answer a search from the segments of an index, and mend the index if the search meets damage."""

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from timechroma.detector.storage.index.building import Load
from timechroma.detector.storage.index.neighbours import NEIGHBOURS, Peaks, Segment, neighbours
from timechroma.detector.storage.index.sections import DamagedPieceError

Answer = TypeVar("Answer")


class LoadedIndex:
    """This is the index of the songs whose ids are in `song_ids`, in ascending order.

    `mend` rebuilds whatever is damaged, and returns all the segments. Threads may share the index.
    """

    def __init__(
        self,
        segments: Sequence[Segment],
        song_ids: np.ndarray,
        load: Load,
        mend: Callable[[], Sequence[Segment]],
    ) -> None:
        self._segments, self._song_ids, self._load, self._mend = segments, song_ids, load, mend
        self._stored_peaks: Peaks | None = None
        self._lock = threading.RLock()

    def look_up(
        self, descriptors: np.ndarray, count: int = NEIGHBOURS, depth: int = 1
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the ids and cosines of the nearest points, as `neighbours` does."""
        return self._ask(
            lambda segments: neighbours(segments, self._song_ids, descriptors, count, depth)
        )

    def all_peaks(self, songs: np.ndarray | None = None) -> list[Peaks]:
        """Return every song's peaks, in parts. Given some ids, only those songs' may be read."""

        def parts(segments: Sequence[Segment]) -> list[Peaks]:
            found = (
                segment.peaks(segment.songs[:, 0] if songs is None else songs)
                for segment in segments
            )
            mapped = [part for part in found if part]
            self._stored_peaks = self._stored_peaks or self._from_database(mapped)
            return [*mapped, self._stored_peaks]

        with self._lock:
            return self._ask(parts)

    def _ask(self, question: Callable[[Sequence[Segment]], Answer]) -> Answer:
        segments = self._segments
        try:
            return question(segments)
        except DamagedPieceError:
            with self._lock:
                if self._segments is segments:  # Otherwise another thread was first.
                    self._segments, self._stored_peaks = self._mend(), None
            return question(self._segments)

    def _from_database(self, mapped: Sequence[Peaks]) -> Peaks:
        """Load the peaks of the songs that no large segment holds."""
        rest = self._song_ids
        for part in mapped:
            rest = np.setdiff1d(rest, part.songs, assume_unique=True)
        loaded = ((song, self._load(song)) for song in rest.tolist())
        peaks = {song: features.peaks.copy() for song, features in loaded if features}
        return Peaks(
            np.array(list(peaks), np.int64),
            np.cumsum([0, *map(len, peaks.values())]),
            np.concatenate([np.empty(0, np.uint32), *peaks.values()]),
        )
