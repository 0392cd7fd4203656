"""Find nearest neighbours among stored points. Only the lists that a search probes are read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index.lists import Lists, byte_bounds, layout
from timechroma.detector.storage.index.sections import OtherFormatError, Pieces, Sections

# Each descriptor probes this many lists, among so many. Among more lists, the number grows by this
# power. More probes find more true neighbours, and cost time.
LISTS_PROBED, AMONG_LISTS, GROWTH = 5, 1024, 0.25
MAX_CELLS_PROBED = 16  # A large segment chooses its lists from at most this many cells.
# Each descriptor gets this many hits. More serve loops and near-duplicates, and add chance hits.
NEIGHBOURS = 4
PEAKS_SECTION = "marks"  # Released index files use this name.
SONG_SHIFT = 32  # A point's id has its song's id above this bit, and its place below.
DESCRIPTORS_PER_CHUNK = 128  # Products this small stay in the processor's cache.


class Peaks(NamedTuple):
    """Hold some songs' peaks in one array, `places`, of shape (peaks,).

    Those of `songs[i]` lie from `bounds[i]` to `bounds[i + 1]`.
    """

    songs: np.ndarray  # These are the ids in ascending order, with shape (songs,).
    bounds: np.ndarray
    places: np.ndarray


class Segment:
    """Read the index of some songs, as `building` wrote it. Raise ValueError if it is damaged.

    A large segment's lists and peaks are verified as a search comes to them, unless `verify_all`
    is set. Damage there raises DamagedPieceError.
    """

    def __init__(self, sections: Sections, model: Model, *, verify_all: bool = False) -> None:
        self.songs, self._confirm = songs_in(sections), sections.confirm
        self._cells = sections.get("cells").reshape(-1, len(model.centre)).T.copy()
        sizes = sections.get("sizes")
        self._list_bytes = Pieces(sections, "lists", byte_bounds(sizes, model), verify_all)
        self._lists = Lists(self._list_bytes.array, sizes, model)
        self._centres: Lists | None = None
        self._peaks: Peaks | None = None
        if "centres" in sections:
            self._centres = Lists(sections.get("centres"), sections.get("split"), model)
            bounds = sections.get("bounds")
            self._places = Pieces(sections, PEAKS_SECTION, bounds, verify_all)
            self._peaks = Peaks(self.songs[:, 0].copy(), bounds, self._places.array)

    def peaks(self, songs: np.ndarray) -> Peaks | None:
        """Return the peaks, of which only those of `songs`, a flat array of ids, may be read.

        A small segment has none, because its songs' peaks are read from the database.
        """
        if self._peaks:
            rows = np.searchsorted(self._peaks.songs, songs)
            self._places.verify(rows[self._peaks.songs.take(rows, mode="clip") == songs])
            self._confirm()
        return self._peaks

    def search(self, descriptors: np.ndarray, count: int, depth: int) -> tuple[np.ndarray, ...]:
        """Return ids and cosines as `neighbours` does, for this segment alone."""
        if not self._centres:
            probed = self._nearest_cells(descriptors, LISTS_PROBED)
        else:
            list_count = round(LISTS_PROBED * max(1, self._lists.count / AMONG_LISTS) ** GROWTH)
            cells = self._nearest_cells(
                descriptors, round(min(list_count, MAX_CELLS_PROBED) * depth**0.5)
            )
            probed = self._centres.search(descriptors, cells, list_count * depth)[0]
        probed = probed[:, : self._lists.count]
        self._list_bytes.verify(probed)
        hits = self._lists.search(descriptors, probed, count)
        self._confirm()
        return hits

    def _nearest_cells(self, descriptors: np.ndarray, count: int) -> np.ndarray:
        """Return each descriptor's nearest cells, with shape (descriptors, up to count)."""
        cells = self._cells.shape[1]
        numbers, mask = np.arange(cells, dtype=np.int32), (1 << (cells - 1).bit_length()) - 1
        nearest = np.empty((len(descriptors), count := min(count, cells)), np.int64)
        for start in range(0, len(descriptors), DESCRIPTORS_PER_CHUNK):
            chunk = slice(start, start + DESCRIPTORS_PER_CHUNK)
            closeness = descriptors[chunk].astype(np.float32, copy=False) @ self._cells
            # With its number in a value's last bits, partition does argpartition's job 3 times
            # as fast.
            bits = closeness.view(np.int32)
            bits &= ~mask
            bits |= numbers
            closeness.partition(-count)
            nearest[chunk] = bits[:, -count:] & mask
        return nearest


def songs_in(sections: Sections) -> np.ndarray:
    """Return the id, checksum and point count of each song of a segment, with shape (songs, 3)."""
    if not np.array_equal(sections.get("layout"), layout()):
        raise OtherFormatError
    return sections.get("songs").reshape(-1, 3)


def neighbours(
    segments: Sequence[Segment],
    song_ids: np.ndarray,
    descriptors: np.ndarray,
    count: int = NEIGHBOURS,
    depth: int = 1,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the ids and approximate cosines of the nearest points, shape (descriptors, count).

    `descriptors` has shape (descriptors, dimensions). `song_ids` has shape (songs,), and holds the
    ids of the songs that count, in ascending order. A large segment probes `depth` times its usual
    number of lists. A missing neighbour's cosine is −1.
    """
    if not (segments and len(song_ids) and len(descriptors)):
        return np.empty((len(descriptors), 0), np.int64), np.empty((len(descriptors), 0))
    removed = sum(len(segment.songs) for segment in segments) - len(song_ids)
    wanted = count + int(np.clip(removed, 0, count))  # Removed songs take up some of the hits.
    hits = [segment.search(descriptors, wanted, depth) for segment in segments]
    ids, cosines = (np.hstack(parts) for parts in zip(*hits, strict=True))
    cosines[ids < 0] = -1
    if removed:
        songs = ids >> SONG_SHIFT
        cosines[song_ids.take(np.searchsorted(song_ids, songs), mode="clip") != songs] = -1
    if ids.shape[1] == count:
        return ids, cosines
    best = np.argsort(-cosines, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(ids, best, 1), np.take_along_axis(cosines, best, 1)
