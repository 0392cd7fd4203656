"""What the search needs of some songs, wherever they are kept."""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model


class LookUp(Protocol):
    def __call__(self, descriptors: np.ndarray, count: int = ...) -> tuple[np.ndarray, np.ndarray]:
        """As `index.neighbours`."""


class AllMarks(NamedTuple):
    """Every song's marks in one array. Those of `songs[i]` lie from `bounds[i]` to the next."""

    songs: np.ndarray  # ids, ascending
    bounds: np.ndarray
    places: np.ndarray


@dataclass
class Searchable:
    model: Model
    look_up: LookUp
    names: Mapping[int, str]  # by a song's id
    load: Callable[[int], Features | None]  # None for a song that has been removed since
    points: int  # of all songs
    _marks: AllMarks | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def all_marks(self) -> AllMarks:
        """They are read on first use, because a clean copy is found without them."""
        with self._lock:
            self._marks = self._marks or _gather(sorted(self.names), self.load)
            return self._marks


def _gather(songs: Iterable[int], load: Callable[[int], Features | None]) -> AllMarks:
    marks = {song: found.marks_or_points.copy() for song in songs if (found := load(song))}
    return AllMarks(
        np.array(list(marks), np.int64),
        np.cumsum([0, *map(len, marks.values())]),
        np.concatenate([np.empty(0, np.uint32), *marks.values()]),
    )
