"""A library made ready for a search. Nothing here takes a step in Python for each of its songs."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import TypeVar

import numpy as np

from timechroma.detector.extraction.features import Features
from timechroma.detector.storage.building import Progress
from timechroma.detector.storage.index import neighbours
from timechroma.detector.storage.index_files import refresh
from timechroma.detector.storage.searchable import AllPeaks, Searchable
from timechroma.detector.storage.store import Store

Value = TypeVar("Value")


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
        AllPeaks(segments, living, store.features_of),
        BySong(living, cache(store.tags_of)),
    )
