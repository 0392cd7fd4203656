"""A library's index on disk: a cache of its database, in a large segment and a small one.

New songs go to the small one, so that adding a song costs the same in a library of any size.
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from timechroma.common.files import PARTIAL_PREFIX
from timechroma.common.locks import locked
from timechroma.common.names import printable
from timechroma.detector.storage.index import Segment, neighbours, saved_songs
from timechroma.detector.storage.searchable import Searchable
from timechroma.detector.storage.store import Entry, Store

log = logging.getLogger(__name__)

MAIN, RECENT = "main.index", "recent.index"
# The small segment may hold this many points, or a tenth of the large one's.
# More put off rewriting the large one, and make each `add` slower.
RECENT_POINTS = 200_000
# A segment is rebuilt once this share of it is removed songs. Higher rebuilds less, and finds less.
STALE_SHARE = 0.1

Loaded = tuple[list[Entry], list[tuple[Segment, np.ndarray]]]


def refresh(store: Store, *, load: bool, threads: int) -> Loaded:
    """Bring the index up to date. Returns the songs, and the segments as `neighbours` takes them.

    Unless `load` is set, the large segment is read only if it must change.
    """
    with locked(store.folder):
        for leftover in store.folder.glob(f"{PARTIAL_PREFIX}*"):
            with suppress(OSError):
                leftover.unlink()
        entries = store.entries()
        main_path, recent_path = store.folder / MAIN, store.folder / RECENT
        main = _open(main_path, store, entries) if load else None
        in_main = main.songs if main else saved_songs(main_path)
        rest = _missing(in_main, entries)
        room = max(RECENT_POINTS, in_main[:, 2].sum() // 10)
        if sum(entry.points for entry in rest) > room or _is_stale(in_main, entries):
            main = main or _open(main_path, store, entries)
            _extend(main, main_path, store, entries, threads)
            rest = []
            with suppress(OSError):
                recent_path.unlink()
        segments = [(main, _ignored(main.songs, entries))] if main and len(main.songs) else []
        if rest:
            recent = _open(recent_path, store, rest)
            _extend(recent, recent_path, store, rest, threads)
            segments.append((recent, _ignored(recent.songs, rest)))
    return entries, segments


def searchable(store: Store, threads: int) -> Searchable:
    """A library's songs as they are now."""
    entries, segments = refresh(store, load=True, threads=threads)
    by_id = {entry.id: entry for entry in entries}
    return Searchable(
        store.model,
        partial(neighbours, segments),
        {entry.id: entry.path for entry in entries},
        lambda song: store.features(by_id[song]),
        sum(entry.points for entry in entries),
        store.tags(),
    )


def _open(path: Path, store: Store, entries: Sequence[Entry]) -> Segment:
    """The saved segment, or an empty one if that is missing, damaged or stale."""
    segment = Segment(store.model)
    if path.exists() and not _is_stale(saved_songs(path), entries) and not segment.load(path):
        log.warning("%s: damaged; rebuilding it", printable(path))
    return segment


def _extend(
    segment: Segment, path: Path, store: Store, entries: Sequence[Entry], threads: int
) -> None:
    missing = _missing(segment.songs, entries)
    if missing or not len(segment.songs):
        songs = ((entry, store.features(entry)) for entry in missing)
        segment.add(((e.id, e.checksum, found) for e, found in songs if found), threads)
        try:
            segment.save(path)
        except OSError as error:
            log.warning(
                "%s: not saved (%s); searches will rebuild it", printable(path), error.strerror
            )


def _missing(songs: np.ndarray, entries: Sequence[Entry]) -> list[Entry]:
    present = dict(songs[:, :2].tolist())
    return [entry for entry in entries if present.get(entry.id) != entry.checksum]


def _ignored(songs: np.ndarray, entries: Sequence[Entry]) -> np.ndarray:
    return np.setdiff1d(songs[:, 0], [entry.id for entry in entries])


def _is_stale(songs: np.ndarray, entries: Sequence[Entry]) -> bool:
    """An id with other features means that the index was made for another database."""
    stored = {entry.id: entry.checksum for entry in entries}
    if any(stored.get(song, checksum) != checksum for song, checksum, _ in songs.tolist()):
        return True
    removed = np.isin(songs[:, 0], _ignored(songs, entries))
    if len(set(songs[removed, 1])) < removed.sum():  # old twins would crowd out the living one
        return True
    return bool(songs[removed, 2].sum() > STALE_SHARE * songs[:, 2].sum())
