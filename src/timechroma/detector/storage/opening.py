"""A library made ready for a search. Nothing here takes a step in Python for each of its songs."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Literal, TypeVar, get_args

import numpy as np

from timechroma.common.names import printable
from timechroma.detector.extraction.features import Features
from timechroma.detector.storage.building import Progress
from timechroma.detector.storage.index import NEIGHBOURS, neighbours
from timechroma.detector.storage.index_files import refresh
from timechroma.detector.storage.searchable import AllMarks, Searchable
from timechroma.detector.storage.store import Store
from timechroma.errors import SettingsError

log = logging.getLogger(__name__)

Effort = Literal["quick", "normal", "thorough"]
Value = TypeVar("Value")
# At normal effort, a library is scanned up to this size, or about 280 hours. More costs time.
SCANNED_POINTS = 12_000_000
THOROUGH_DEPTH = 4  # times the usual lists; more find fainter changed copies, and cost time


class BySong(Mapping[int, Value]):
    """Values that are fetched when they are asked for."""

    def __init__(self, ids: np.ndarray, fetch: Callable[[int], Value]) -> None:
        self._ids, self._fetch = ids, fetch

    def __getitem__(self, song: int) -> Value:
        return self._fetch(song)

    def __iter__(self) -> Iterator[int]:
        return iter(self._ids.tolist())

    def __len__(self) -> int:
        return len(self._ids)


def searchable(store: Store, threads: int, progress: Progress = lambda share: None) -> Searchable:
    """A library's songs as they are now."""
    songs, segments = refresh(store, load=True, threads=threads, progress=progress)
    living = songs[:, 0].copy()
    entry = cache(store.entry)  # so that a song that is removed meanwhile keeps its name

    def load(song: int) -> Features | None:
        return store.features(own) if (own := entry(song)) else None

    return Searchable(
        store.model,
        partial(neighbours, segments, living),
        BySong(living, lambda song: own.path if (own := entry(song)) else ""),
        load,
        int(songs[:, 2].sum()),
        AllMarks(segments, living, store.features_of),
        BySong(living, cache(store.tags_of)),
    )


def at_effort(songs: Searchable, effort: Effort, name: str) -> Searchable:
    """Says so if the library's size leaves out a stage."""
    if effort not in get_args(Effort):
        raise SettingsError(f"effort must be one of {', '.join(get_args(Effort))}, not {effort!r}")
    if effort == "quick":
        return replace(songs, seeks_faint=False)
    if effort == "thorough":

        def look_up(
            descriptors: np.ndarray, count: int = NEIGHBOURS, depth: int = 1
        ) -> tuple[np.ndarray, np.ndarray]:
            return songs.look_up(descriptors, count, max(depth, THOROUGH_DEPTH))

        return replace(songs, look_up=look_up)
    if songs.points > SCANNED_POINTS:
        log.warning(
            "%s: so large that the scan of every song for very faint copies is left out; "
            "--effort thorough includes it",
            printable(name),
        )
        return replace(songs, is_scanned=False)
    return songs
