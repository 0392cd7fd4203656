"""Keep a library's index on disk. It is a cache of the database, in segments of rising size.

New songs go to the smallest, so that adding a song costs the same in a library of any size. A
segment that overflows is built anew together with the next larger one.

Here `songs` is a table of shape (songs, 3), with each song's id, checksum and point count.
`segment_of` has shape (songs,), and holds the name of each song's segment, or "" if it has none.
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

# Each segment may hold this many points: about 5, 75 and 1,200 hours, and the rest. More segments
# would be rebuilt less often, and each one slows a search.
MAX_SEGMENT_POINTS = {
    "recent.index": 200_000,
    "main.index": 3_200_000,
    "large.index": 51_200_000,
    "huge.index": math.inf,
}
NEW, DAMAGED = "new", "damaged"  # These marks stand in place of the name of a song's segment.
STEPS_FOLDER = "building"  # This folder keeps a large segment's finished steps.
# A segment is rebuilt once this share of it is removed songs. A higher share rebuilds less, and
# finds less.
STALE_SHARE = 0.1


def refresh(
    store: Store, *, load: bool, threads: int, progress: Progress, verify_all: bool = False
) -> tuple[np.ndarray, list[Segment]]:
    """Bring the index up to date. Return the table of songs, and with `load` the segments.

    A damaged song that would have to be indexed is left out of both, with a warning. With
    `verify_all`, large segments are verified whole as they are loaded.
    """
    with locked(store.folder):
        for leftover in store.folder.glob(f"{PARTIAL_PREFIX}*"):
            with suppress(OSError):
                leftover.unlink()
        songs, segments, segment_of = _survey(store, load, verify_all)
        if (segment_of == NEW).any():
            for name, max_points in MAX_SEGMENT_POINTS.items():
                _mark_for_indexing(store, songs, segment_of, name)
                segments.pop(name, None)
                if songs[segment_of == NEW, 2].sum() <= max_points:
                    break
            segments[name] = _build(store, name, songs[segment_of == NEW], load, threads, progress)
        for name in MAX_SEGMENT_POINTS.keys() - segments.keys():
            with suppress(OSError):
                (store.folder / name).unlink()
    loaded = [segment for segment in segments.values() if segment]
    return _without_damaged(store, songs, segment_of), loaded


def read(
    store: Store, *, threads: int, progress: Progress, verify_all: bool = False
) -> tuple[np.ndarray, list[Segment]]:
    """Do as `refresh`, but write nothing. Songs that the index lacks are indexed in memory."""
    with locked(store.folder):
        songs, segments, segment_of = _survey(store, load=True, verify_all=verify_all)
        if len(new := songs[segment_of == NEW]):
            segments[NEW] = _build_in_memory(store, new, threads, progress)
    loaded = [segment for segment in segments.values() if segment]
    return _without_damaged(store, songs, segment_of), loaded


def _survey(
    store: Store, load: bool, verify_all: bool
) -> tuple[np.ndarray, dict[str, Segment | None], np.ndarray]:
    """Return the songs, the segments that can be kept, and the name of each song's segment."""
    songs, segments = store.song_table(), {}
    segment_of = np.full(len(songs), "", "U16")
    for name in reversed(MAX_SEGMENT_POINTS):
        saved, segment = _open(store.folder / name, store, load, verify_all)
        if len(rows := _indexed_rows(saved, songs)) and (segment_of[rows] == "").all():
            segment_of[rows], segments[name] = name, segment
    _mark_for_indexing(store, songs, segment_of, "")
    return songs, segments, segment_of


def _without_damaged(store: Store, songs: np.ndarray, segment_of: np.ndarray) -> np.ndarray:
    """Return the table of songs without the damaged ones, and warn if there are any."""
    if damaged := np.count_nonzero(segment_of == DAMAGED):
        name = printable(store.folder)
        log.warning("%s: %d damaged songs are not searched; %s", name, damaged, REPAIR)
    return songs[segment_of != DAMAGED]


def _mark_for_indexing(store: Store, songs: np.ndarray, segment_of: np.ndarray, name: str) -> None:
    """Mark the songs of one segment as NEW, to be indexed, or as DAMAGED if they are not intact."""
    for row in np.flatnonzero(segment_of == name):
        segment_of[row] = NEW if store.is_intact(songs[row, 0]) else DAMAGED


def is_damaged(path: Path, store: Store) -> bool:
    """Verify a whole index file. One that is missing or has another format is not damaged."""
    try:
        Segment(Sections(path), store.model, verify_all=True)
    except (FileNotFoundError, OtherFormatError):
        return False
    except (OSError, ValueError):
        return True
    return False


def _open(
    path: Path, store: Store, load: bool, verify_all: bool
) -> tuple[np.ndarray, Segment | None]:
    """Return a saved segment's songs, and with `load` the segment. An unusable one has no songs."""
    try:
        sections = Sections(path)
        segment = Segment(sections, store.model, verify_all=verify_all) if load else None
        return songs_in(sections), segment
    except (FileNotFoundError, OtherFormatError):
        pass
    except (OSError, ValueError):
        log.warning("%s: damaged; rebuilding it", printable(path))
    return np.empty((0, 3), np.int64), None


def _indexed_rows(saved: np.ndarray, songs: np.ndarray) -> np.ndarray:
    """Return the numbers of the rows of `songs` that a segment holds, or none if it is stale.

    `saved` is the segment's own table of songs.
    """
    _, saved_rows, song_rows = np.intersect1d(saved[:, 0], songs[:, 0], True, return_indices=True)
    removed = np.delete(saved, saved_rows, axis=0)
    is_stale = (
        (saved[saved_rows] != songs[song_rows]).any()  # The segment was made for another database.
        # Removed entries of one song would crowd out its current entry.
        or len(np.unique(removed[:, 1])) < len(removed)
        or removed[:, 2].sum() > STALE_SHARE * saved[:, 2].sum()
    )
    return song_rows[:0] if is_stale else song_rows


def _build(
    store: Store, name: str, songs: np.ndarray, load: bool, threads: int, progress: Progress
) -> Segment | None:
    """Build and save a segment. If it cannot be saved, `load` builds it in memory instead."""
    path = store.folder / name
    steps = store.folder / STEPS_FOLDER / xxhash.xxh3_64_hexdigest(songs.data)
    try:
        for other in set(steps.parent.glob("*")) - {steps}:
            shutil.rmtree(other, ignore_errors=True)
        with atomic(path) as scratch, scratch.open("wb") as file:
            Builder(songs, store.features_of, store.model, steps).write(file, threads, progress)
        shutil.rmtree(steps.parent, ignore_errors=True)
        return Segment(Sections(path), store.model) if load else None
    except OSError as error:
        log.warning("%s: not saved (%s); searches will rebuild it", printable(path), error.strerror)
    shutil.rmtree(steps.parent, ignore_errors=True)  # The saved steps may be what filled the disk.
    return _build_in_memory(store, songs, threads, progress) if load else None


def _build_in_memory(store: Store, songs: np.ndarray, threads: int, progress: Progress) -> Segment:
    with tempfile.TemporaryDirectory() as steps, io.BytesIO() as content:
        Builder(songs, store.features_of, store.model, Path(steps)).write(
            content, threads, progress
        )
        return Segment(Sections(content.getvalue()), store.model)
