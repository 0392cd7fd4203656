"""Nearest neighbours among stored points. Only the lists that a search probes are read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index.lists import Lists, layout
from timechroma.detector.storage.index.sections import OtherFormatError, Sections

# Lists probed for each descriptor, among so many. Among more, they grow by this power.
# More find more true neighbours, and cost time.
LISTS_PROBED, AMONG_LISTS, GROWTH = 5, 1024, 0.25
CELLS_PROBED = 16  # at most, for the lists of a large segment
NEIGHBOURS = (
    4  # hits for each descriptor; more serve loops and near-duplicates, and add chance hits
)
PEAKS_SECTION = "marks"  # as released index files name it
SONG_SHIFT = 32  # a point's id is its song's id, then its place
DESCRIPTORS_PER_CHUNK = 128  # products this small stay in the processor's cache


class Peaks(NamedTuple):
    """Some songs' peaks in one array. Those of `songs[i]` lie from `bounds[i]` to the next."""

    songs: np.ndarray  # ids, ascending
    bounds: np.ndarray
    places: np.ndarray


class Segment:
    """The index of some songs, as `building` wrote it. Raises ValueError if it is damaged.

    The bulk of a large one is verified only if `verify_all` is set. Damage there costs hits, and
    cannot make a row, because rows are verified on the database.
    """

    def __init__(self, sections: Sections, model: Model, *, verify_all: bool = False) -> None:
        self.songs, is_large = songs_in(sections), "centres" in sections
        self.confirm, verify = sections.confirm, verify_all or not is_large
        self._cells = sections.get("cells").reshape(-1, len(model.centre)).T.copy()
        self._lists = Lists(sections.mapped("lists", verify=verify), sections.get("sizes"), model)
        self._centres: Lists | None = None
        self.peaks: Peaks | None = None  # a small segment's are read from the database
        if is_large:
            self._centres = Lists(sections.get("centres"), sections.get("split"), model)
            places = sections.mapped(PEAKS_SECTION, verify=verify)
            self.peaks = Peaks(self.songs[:, 0].copy(), sections.get("bounds"), places)

    def search(self, descriptors: np.ndarray, count: int, depth: int) -> tuple[np.ndarray, ...]:
        """A large segment probes `depth` times its usual lists."""
        if not self._centres:
            probed = self._nearest_cells(descriptors, LISTS_PROBED)
        else:
            usual = round(LISTS_PROBED * max(1, self._lists.count / AMONG_LISTS) ** GROWTH)
            cells = self._nearest_cells(descriptors, round(min(usual, CELLS_PROBED) * depth**0.5))
            probed = self._centres.search(descriptors, cells, usual * depth)[0]
        found = self._lists.search(descriptors, probed[:, : self._lists.count], count)
        self.confirm()
        return found

    def _nearest_cells(self, descriptors: np.ndarray, count: int) -> np.ndarray:
        cells = self._cells.shape[1]
        numbers, mask = np.arange(cells, dtype=np.int32), (1 << (cells - 1).bit_length()) - 1
        nearest = np.empty((len(descriptors), count := min(count, cells)), np.int64)
        for start in range(0, len(descriptors), DESCRIPTORS_PER_CHUNK):
            own = slice(start, start + DESCRIPTORS_PER_CHUNK)
            close = descriptors[own].astype(np.float32, copy=False) @ self._cells
            # With its number in a value's last bits, partition does argpartition's job 3 times
            # as fast.
            bits = close.view(np.int32)
            bits &= ~mask
            bits |= numbers
            close.partition(-count)
            nearest[own] = bits[:, -count:] & mask
        return nearest


def songs_in(sections: Sections) -> np.ndarray:
    """A row of id, checksum and point count for each song of a segment."""
    if not np.array_equal(sections.get("layout"), layout()):
        raise OtherFormatError
    return sections.get("songs").reshape(-1, 3)


def neighbours(
    segments: Sequence[Segment],
    living: np.ndarray,
    descriptors: np.ndarray,
    count: int = NEIGHBOURS,
    depth: int = 1,
) -> tuple[np.ndarray, np.ndarray]:
    """Ids and approximate cosines, shape (descriptors, count), of the nearest points.

    `living` holds the ids of the songs that count, ascending. A missing neighbour's cosine is −1.
    """
    if not (segments and len(living) and len(descriptors)):
        return np.empty((len(descriptors), 0), np.int64), np.empty((len(descriptors), 0))
    removed = sum(len(segment.songs) for segment in segments) - len(living)
    wanted = count + int(np.clip(removed, 0, count))  # removed songs take up places
    found = [segment.search(descriptors, wanted, depth) for segment in segments]
    ids, cosines = (np.hstack(parts) for parts in zip(*found, strict=True))
    cosines[ids < 0] = -1
    if removed:
        songs = ids >> SONG_SHIFT
        cosines[living.take(np.searchsorted(living, songs), mode="clip") != songs] = -1
    if ids.shape[1] == count:
        return ids, cosines
    best = np.argsort(-cosines, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(ids, best, 1), np.take_along_axis(cosines, best, 1)
