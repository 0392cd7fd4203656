"""A library's index on disk: a cache of its database, in segments of rising size.

New songs go to the smallest, so that adding a song costs the same in a library of any size.
A segment that overflows is built anew together with the next larger one.
"""

import io
import logging
import math
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import xxhash

from timechroma.common.files import PARTIAL_PREFIX, atomic
from timechroma.common.locks import locked
from timechroma.common.names import printable
from timechroma.detector.storage.database.connection import REPAIR
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.index.building import Builder, Progress
from timechroma.detector.storage.index.neighbours import Segment, songs_in
from timechroma.detector.storage.index.sections import OtherFormatError, Sections

log = logging.getLogger(__name__)

# The points that each segment may hold: about 5, 75 and 1,200 hours, and the rest.
# More segments would be rebuilt less often, and each one slows a search.
ROOM = {
    "recent.index": 200_000,
    "main.index": 3_200_000,
    "large.index": 51_200_000,
    "huge.index": math.inf,
}
NEW, DAMAGED = "new", "damaged"  # in place of a song's segment
STEPS = "building"  # the folder of a large segment's finished steps
# A segment is rebuilt once this share of it is removed songs. Higher rebuilds less, and finds less.
STALE_SHARE = 0.1


def refresh(
    store: Store, *, load: bool, threads: int, progress: Progress
) -> tuple[np.ndarray, list[Segment]]:
    """Bring the index up to date. Returns `store.catalogue`, and with `load` the segments.

    A damaged song that would have to be indexed is left out of both, with a warning.
    """
    with locked(store.folder):
        for leftover in store.folder.glob(f"{PARTIAL_PREFIX}*"):
            with suppress(OSError):
                leftover.unlink()
        songs, segments, home = _survey(store, load)
        if (home == NEW).any():
            for name, room in ROOM.items():
                _verify(store, songs, home, name)
                segments.pop(name, None)
                if songs[home == NEW, 2].sum() <= room:
                    break
            segments[name] = _build(store, name, songs[home == NEW], load, threads, progress)
        for name in ROOM.keys() - segments.keys():
            with suppress(OSError):
                (store.folder / name).unlink()
    return _sound(store, songs, home), [segment for segment in segments.values() if segment]


def read(store: Store, threads: int, progress: Progress) -> tuple[np.ndarray, list[Segment]]:
    """As `refresh`, but nothing is written. Songs that the index lacks are indexed in memory."""
    with locked(store.folder):
        songs, segments, home = _survey(store, load=True)
        if len(new := songs[home == NEW]):
            segments[NEW] = _in_memory(store, new, threads, progress)
    return _sound(store, songs, home), [segment for segment in segments.values() if segment]


def _survey(store: Store, load: bool) -> tuple[np.ndarray, dict[str, Segment | None], np.ndarray]:
    """The songs, the segments that can be kept, and the name of each song's segment."""
    songs, segments = store.catalogue(), {}
    home = np.full(len(songs), "", "U16")
    for name in reversed(ROOM):
        saved, segment = _open(store.folder / name, store, load)
        if len(held := _still_held(saved, songs)) and (home[held] == "").all():
            home[held], segments[name] = name, segment
    _verify(store, songs, home, "")
    return songs, segments, home


def _sound(store: Store, songs: np.ndarray, home: np.ndarray) -> np.ndarray:
    if damaged := np.count_nonzero(home == DAMAGED):
        name = printable(store.folder)
        log.warning("%s: %d damaged songs are not searched; %s", name, damaged, REPAIR)
    return songs[home != DAMAGED]


def _verify(store: Store, songs: np.ndarray, home: np.ndarray, name: str) -> None:
    """Mark the songs of one home as NEW, to be indexed, or else as DAMAGED."""
    for row in np.flatnonzero(home == name):
        home[row] = NEW if store.is_sound(songs[row, 0]) else DAMAGED


def is_damaged(path: Path, store: Store) -> bool:
    try:
        Segment(Sections(path), store.model, verify_all=True)
    except (FileNotFoundError, OtherFormatError):
        return False
    except (OSError, ValueError):
        return True
    return False


def _open(path: Path, store: Store, load: bool) -> tuple[np.ndarray, Segment | None]:
    """A saved segment's songs, or none if it cannot be used."""
    try:
        sections = Sections(path)
        return songs_in(sections), Segment(sections, store.model) if load else None
    except (FileNotFoundError, OtherFormatError):
        pass
    except (OSError, ValueError):
        log.warning("%s: damaged; rebuilding it", printable(path))
    return np.empty((0, 3), np.int64), None


def _still_held(saved: np.ndarray, songs: np.ndarray) -> np.ndarray:
    """The rows of `songs` that a segment holds; none if it should be rebuilt."""
    _, kept, held = np.intersect1d(saved[:, 0], songs[:, 0], True, return_indices=True)
    removed = np.delete(saved, kept, axis=0)
    is_stale = (
        (saved[kept] != songs[held]).any()  # it was made for another database
        or len(np.unique(removed[:, 1])) < len(removed)  # old copies would crowd out the living one
        or removed[:, 2].sum() > STALE_SHARE * saved[:, 2].sum()
    )
    return held[:0] if is_stale else held


def _build(
    store: Store, name: str, songs: np.ndarray, load: bool, threads: int, progress: Progress
) -> Segment | None:
    path, steps = store.folder / name, store.folder / STEPS / xxhash.xxh3_64_hexdigest(songs.data)
    try:
        for other in set(steps.parent.glob("*")) - {steps}:
            shutil.rmtree(other, ignore_errors=True)
        with atomic(path) as scratch, scratch.open("wb") as file:
            Builder(songs, store.features_of, store.model, steps).write(file, threads, progress)
        shutil.rmtree(steps.parent, ignore_errors=True)
        return Segment(Sections(path), store.model) if load else None
    except OSError as error:
        log.warning("%s: not saved (%s); searches will rebuild it", printable(path), error.strerror)
    shutil.rmtree(steps.parent, ignore_errors=True)  # they may be what filled the disk
    return _in_memory(store, songs, threads, progress) if load else None


def _in_memory(store: Store, songs: np.ndarray, threads: int, progress: Progress) -> Segment:
    with tempfile.TemporaryDirectory() as elsewhere, io.BytesIO() as content:
        Builder(songs, store.features_of, store.model, Path(elsewhere)).write(
            content, threads, progress
        )
        return Segment(Sections(content.getvalue()), store.model)
