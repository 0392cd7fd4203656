"""Define what the search needs of some songs, wherever they are kept."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index.neighbours import Peaks


class LookUp(Protocol):
    def __call__(
        self, descriptors: np.ndarray, count: int = ..., depth: int = ...
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the ids and cosines of the nearest points, as `index.neighbours` does."""


class AllPeaks(Protocol):
    def __call__(self, songs: np.ndarray | None = None) -> list[Peaks]:
        """Return every song's peaks, in parts. Given some ids, only those songs' may be read."""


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
