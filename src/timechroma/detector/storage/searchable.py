"""Define what the search needs of some songs, wherever they are kept."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index.building import Load
from timechroma.detector.storage.index.neighbours import Peaks, Segment


class LookUp(Protocol):
    def __call__(
        self, descriptors: np.ndarray, count: int = ..., depth: int = ...
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the ids and cosines of the nearest points, as `index.neighbours` does."""


class AllPeaks:
    """Give every song's peaks, in parts. They are read on first use."""

    def __init__(self, segments: Sequence[Segment], song_ids: np.ndarray, load: Load) -> None:
        self._mapped = [segment.peaks for segment in segments if segment.peaks]
        self._confirmations = [segment.confirm for segment in segments if segment.peaks]
        self._song_ids, self._load = song_ids, load
        self._parts: list[Peaks] | None = None
        self._lock = threading.Lock()

    def __call__(self) -> list[Peaks]:
        for confirm in self._confirmations:
            confirm()
        with self._lock:
            self._parts = self._parts or [*self._mapped, self._from_database()]
            return self._parts

    def _from_database(self) -> Peaks:
        """Load the peaks of the songs that no large segment holds."""
        rest = self._song_ids
        for part in self._mapped:
            rest = np.setdiff1d(rest, part.songs, assume_unique=True)
        loaded = ((song, self._load(song)) for song in rest.tolist())
        peaks = {song: features.peaks.copy() for song, features in loaded if features}
        return Peaks(
            np.array(list(peaks), np.int64),
            np.cumsum([0, *map(len, peaks.values())]),
            np.concatenate([np.empty(0, np.uint32), *peaks.values()]),
        )


@dataclass(frozen=True)
class Searchable:
    """These are the songs that a search looks for, with their index."""

    model: Model
    look_up: LookUp
    names: Mapping[int, str]  # The keys are song ids.
    load: Callable[[int], Features | None]  # It gives None for a song that has been removed.
    points: int  # This counts the points of all songs.
    all_peaks: AllPeaks
    # It gives further fields of a Copy, such as the tags.
    details: Callable[[int], Mapping[str, Any]] = field(default=lambda song: {})

    def copy_fields(self, song: int) -> Mapping[str, Any]:
        """Return the fields of a Copy that describe a song."""
        return {"song": self.names[song], "recording": self.names[song], **self.details(song)}
