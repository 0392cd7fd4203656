"""What the search needs of some songs, wherever they are kept."""

import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from timechroma.copies import Tags
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index import NEIGHBOURS, SONG_SHIFT

OWN_NEIGHBOURS = 8  # that a song may take from its own points, as when it loops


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
    tags: Mapping[int, Tags] = field(default_factory=dict)
    _marks: AllMarks | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def all_marks(self) -> AllMarks:
        """They are read on first use, because a clean copy is found without them."""
        with self._lock:
            self._marks = self._marks or _gather(sorted(self.names), self.load)
            return self._marks


def without(songs: Searchable, song: int) -> Searchable:
    """The same songs, with one hidden from every look-up."""

    def look_up(descriptors: np.ndarray, count: int = NEIGHBOURS) -> tuple[np.ndarray, np.ndarray]:
        ids, cosines = songs.look_up(descriptors, count + OWN_NEIGHBOURS)
        cosines = np.where(ids >> SONG_SHIFT == song, -1, cosines)
        best = np.argsort(-cosines, axis=1, kind="stable")[:, :count]
        return np.take_along_axis(ids, best, 1), np.take_along_axis(cosines, best, 1)

    return replace(songs, look_up=look_up)


def _gather(songs: Iterable[int], load: Callable[[int], Features | None]) -> AllMarks:
    marks = {song: found.marks_or_points.copy() for song in songs if (found := load(song))}
    return AllMarks(
        np.array(list(marks), np.int64),
        np.cumsum([0, *map(len, marks.values())]),
        np.concatenate([np.empty(0, np.uint32), *marks.values()]),
    )
