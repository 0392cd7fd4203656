"""Make a library ready for a search. Nothing here takes a step in Python for each of its songs."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from timechroma.copies import Tags
from timechroma.detector.extraction.features import Features
from timechroma.detector.storage.database.notes import isrcs_in
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.encodings import encodings
from timechroma.detector.storage.index.building import Progress
from timechroma.detector.storage.index.index_files import read, refresh
from timechroma.detector.storage.index.loaded import LoadedIndex
from timechroma.detector.storage.searchable import Searchable

Value = TypeVar("Value")


class BySong(Mapping[int, Value]):
    """Map song ids, shape (songs,), to values that are fetched when they are asked for."""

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
    """Return a library's songs as they are now."""
    open_index = partial(
        read if read_only else partial(refresh, load=True),
        store,
        threads=threads,
        progress=progress,
    )
    songs, segments = open_index()
    song_ids = songs[:, 0].copy()
    index = LoadedIndex(
        segments, song_ids, store.features_of, mend=lambda: open_index(verify_all=True)[1]
    )
    entry = cache(store.entry)  # The cache lets a song that is removed meanwhile keep its name.

    def load(song: int) -> Features | None:
        return store.features(song_entry) if (song_entry := entry(song)) else None

    names = BySong(song_ids, lambda song: song_entry.path if (song_entry := entry(song)) else "")

    @cache
    def details(song: int) -> dict[str, Any]:
        """Return a song's tags, its catalogue entry, its digest and the name of its recording.

        The best described of the recording's encodings gives the name, and fills in empty tags.
        """
        descriptions = {
            encoding: store.description(encoding)
            for encoding in encodings(song, index.look_up, load)
        }
        isrcs = {encoding: isrcs_in(tags.isrc) for encoding, (tags, _) in descriptions.items()}
        registered = [codes for codes in isrcs.values() if codes]
        if registered and not set.intersection(*registered):
            # The sound is equal, but it is registered as two recordings.
            descriptions = {
                encoding: descriptions[encoding]
                for encoding in descriptions
                if isrcs[encoding] == isrcs[song] or isrcs[encoding] & isrcs[song]
            }
        best = min(
            descriptions,
            key=lambda encoding: (
                -len(descriptions[encoding][1]),
                descriptions[encoding][0].count(""),
                names[encoding],
            ),
        )
        (tags, catalogue), (best_tags, best_catalogue) = descriptions[song], descriptions[best]
        filled = Tags(*(tag or best_tag for tag, best_tag in zip(tags, best_tags, strict=True)))
        return filled._asdict() | {
            "recording": names[best],
            "catalogue": best_catalogue | catalogue,
            "song_digest": song_entry.digest.hex() if (song_entry := entry(song)) else "",
        }

    points = int(songs[:, 2].sum())
    return Searchable(store.model, index.look_up, names, load, points, index.all_peaks, details)
