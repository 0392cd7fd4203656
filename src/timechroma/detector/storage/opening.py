"""A library made ready for a search. Nothing here takes a step in Python for each of its songs."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from timechroma.copies import Tags
from timechroma.detector.extraction.features import Features
from timechroma.detector.storage.database.notes import plain_isrc
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.encodings import encodings
from timechroma.detector.storage.index.building import Progress
from timechroma.detector.storage.index.index_files import read, refresh
from timechroma.detector.storage.index.neighbours import neighbours
from timechroma.detector.storage.searchable import AllPeaks, Searchable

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


def searchable(
    store: Store, threads: int, progress: Progress = lambda share: None, *, read_only: bool = False
) -> Searchable:
    """A library's songs as they are now."""
    if read_only:
        songs, segments = read(store, threads, progress)
    else:
        songs, segments = refresh(store, load=True, threads=threads, progress=progress)
    living = songs[:, 0].copy()
    entry = cache(store.entry)  # so that a song that is removed meanwhile keeps its name

    def load(song: int) -> Features | None:
        return store.features(own) if (own := entry(song)) else None

    look_up = partial(neighbours, segments, living)
    names = BySong(living, lambda song: own.path if (own := entry(song)) else "")

    @cache
    def details(song: int) -> dict[str, Any]:
        """Of a recording's encodings, the best described one gives its name, and fills in tags."""
        known = {own: store.described(own) for own in encodings(song, look_up, load)}
        isrcs = {own: plain_isrc(tags.isrc) for own, (tags, _) in known.items()}
        if len(set(isrcs.values()) - {""}) > 1:  # equal sound, but registered as two recordings
            known = {own: known[own] for own in known if isrcs[own] == isrcs[song]}
        best = min(
            known, key=lambda own: (-len(known[own][1]), known[own][0].count(""), names[own])
        )
        (tags, catalogue), (best_tags, best_catalogue) = known[song], known[best]
        filled = Tags(*(own or other for own, other in zip(tags, best_tags, strict=True)))
        return filled._asdict() | {
            "recording": names[best],
            "catalogue": best_catalogue | catalogue,
        }

    all_peaks = AllPeaks(segments, living, store.features_of)
    return Searchable(store.model, look_up, names, load, int(songs[:, 2].sum()), all_peaks, details)
