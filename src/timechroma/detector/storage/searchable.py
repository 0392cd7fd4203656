"""What the search needs of some songs, wherever they are kept."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from timechroma.copies import Tags
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.building import Load
from timechroma.detector.storage.index import NEIGHBOURS, SONG_SHIFT, Marks, Segment

OWN_NEIGHBOURS = 8  # that a song may take from its own points, as when it loops


class LookUp(Protocol):
    def __call__(
        self, descriptors: np.ndarray, count: int = ..., depth: int = ...
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `index.neighbours`."""


class AllMarks:
    """Every song's marks, in parts. They are read on first use: a clean copy needs none."""

    def __init__(self, segments: Sequence[Segment], living: np.ndarray, load: Load) -> None:
        self._mapped = [segment.marks for segment in segments if segment.marks]
        self._living, self._load = living, load
        self._parts: list[Marks] | None = None
        self._lock = threading.Lock()

    def __call__(self) -> list[Marks]:
        with self._lock:
            self._parts = self._parts or [*self._mapped, self._from_database()]
            return self._parts

    def _from_database(self) -> Marks:
        rest = self._living
        for part in self._mapped:
            rest = np.setdiff1d(rest, part.songs, assume_unique=True)
        loaded = ((song, self._load(song)) for song in rest.tolist())
        marks = {song: found.marks_or_points.copy() for song, found in loaded if found}
        return Marks(
            np.array(list(marks), np.int64),
            np.cumsum([0, *map(len, marks.values())]),
            np.concatenate([np.empty(0, np.uint32), *marks.values()]),
        )


@dataclass(frozen=True)
class Searchable:
    model: Model
    look_up: LookUp
    names: Mapping[int, str]  # by a song's id
    load: Callable[[int], Features | None]  # None for a song that has been removed since
    points: int  # of all songs
    all_marks: AllMarks
    tags: Mapping[int, Tags] = field(default_factory=dict)
    is_scanned: bool = True  # whether every lag of every song is tried for a faint copy
    seeks_faint: bool = True


def without(songs: Searchable, song: int) -> Searchable:
    """The same songs, with one hidden from every look-up."""

    def look_up(
        descriptors: np.ndarray, count: int = NEIGHBOURS, depth: int = 1
    ) -> tuple[np.ndarray, np.ndarray]:
        ids, cosines = songs.look_up(descriptors, count + OWN_NEIGHBOURS, depth)
        cosines = np.where(ids >> SONG_SHIFT == song, -1, cosines)
        best = np.argsort(-cosines, axis=1, kind="stable")[:, :count]
        return np.take_along_axis(ids, best, 1), np.take_along_axis(cosines, best, 1)

    return replace(songs, look_up=look_up)
