"""Nearest neighbours among stored points: faiss inverted lists of 4-bit product codes."""

import struct
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, Any

import faiss
import numpy as np
import xxhash

from timechroma.common.files import atomic
from timechroma.detector.extraction.features import Features, decode
from timechroma.detector.extraction.model import Model

LISTS_PROBED = 8  # for each descriptor; more find more true neighbours, and cost time
LISTS_PER_GROUP = 16  # of which only the best is probed; more choose faster, and less well
# Products this small stay in the processor's cache, and OpenBLAS does not repack them.
DESCRIPTORS_PER_CHUNK, LISTS_PER_TILE = 96, 64
NEIGHBOURS = 4  # hits for each descriptor; more serve loops and twins, and add chance hits
SONG_SHIFT = 32  # a point's id is its song's id, then its place
POINTS_PER_BATCH = 1 << 17  # indexed at once; more are faster, and take more memory
MAGIC = b"tcindex1"
HEADER = struct.Struct("<8sQQQ")  # magic, songs, the two checksums


class Segment:
    """The index of some songs. `songs` has a row of id, checksum and point count for each."""

    def __init__(self, model: Model) -> None:
        lists, dimensions = model.centroids.shape
        self.songs = np.empty((0, 3), np.int64)
        # Times a descriptor with a 1 appended, this is highest for the nearest centroid.
        closeness = np.c_[model.centroids, (model.centroids**2).sum(axis=1) / -2]
        tiles = closeness.reshape(LISTS_PER_GROUP, -1, LISTS_PER_TILE, dimensions + 1)
        self.closeness = tiles.swapaxes(2, 3).copy()
        self._quantiser: Any = faiss.IndexFlatL2(dimensions)
        self._quantiser.add(model.centroids)
        self.index: Any = faiss.IndexIVFPQFastScan(
            self._quantiser, dimensions, lists, dimensions // 2, 4
        )
        self.index.by_residual = False  # residuals would cost a lookup table per probed list
        faiss.copy_array_to_vector(model.codebook.ravel(), self.index.pq.centroids)
        self.index.is_trained = True

    def add(self, songs: Iterable[tuple[int, int, Features]], threads: int = 1) -> None:
        """Index songs, each given as its id, its checksum and its features."""
        added = []
        ids: list[np.ndarray] = []
        codes: list[np.ndarray] = []
        faiss.omp_set_num_threads(threads)

        def flush() -> None:
            self.index.add_with_ids(decode(np.concatenate(codes)), np.concatenate(ids))
            ids.clear()
            codes.clear()

        waiting = 0
        for song, checksum, features in songs:
            added.append((song, checksum, len(features.places)))
            ids.append(song << SONG_SHIFT | features.places.astype(np.int64))
            codes.append(features.codes)
            if (waiting := waiting + len(features.places)) >= POINTS_PER_BATCH:
                flush()
                waiting = 0
        if waiting:
            flush()
        self.songs = np.concatenate([self.songs, np.array(added, np.int64).reshape(-1, 3)])

    def save(self, path: Path) -> None:
        songs, digest = self.songs.astype("<i8").tobytes(), xxhash.xxh3_64()
        with atomic(path) as scratch, scratch.open("wb") as file:
            file.seek(HEADER.size)
            file.write(songs)

            def write(piece: bytes) -> int:
                digest.update(piece)
                return file.write(piece)

            # The centroids are in the library's model already.
            empty: Any = faiss.IndexFlatL2(self.index.d)
            self.index.quantizer = empty
            try:
                writer = faiss.PyCallbackIOWriter(write)  # type: ignore[attr-defined]
                faiss.write_index(self.index, writer)
            finally:
                self.index.quantizer = self._quantiser
                empty.thisown = self._quantiser.thisown = True  # assigning disowned them
            file.seek(0)
            checksums = xxhash.xxh3_64_intdigest(songs), digest.intdigest()
            file.write(HEADER.pack(MAGIC, len(self.songs), *checksums))

    def load(self, path: Path) -> bool:
        """Take over a saved segment. False, and no change, if it is missing or damaged."""
        try:
            with path.open("rb") as file:
                songs, expected = _read_header(file)
                start, digest = file.tell(), xxhash.xxh3_64()
                while piece := file.read(1 << 16):
                    digest.update(piece)
                if digest.intdigest() != expected:  # faiss trusts what it reads
                    return False
                file.seek(start)
                reader = faiss.PyCallbackIOReader(file.read, 1 << 16)  # type: ignore[attr-defined]
                index = faiss.read_index(reader)
        except (OSError, ValueError, RuntimeError):
            return False
        if not isinstance(index, faiss.IndexIVFPQFastScan) or index.nlist != self.index.nlist:
            return False
        index.own_fields, index.quantizer = False, self._quantiser
        self._quantiser.thisown = True
        self.songs, self.index = songs, index
        return True


def saved_songs(path: Path) -> np.ndarray:
    """The `songs` of a saved segment, without its index; none if it is missing or damaged."""
    try:
        with path.open("rb") as file:
            return _read_header(file)[0]
    except (OSError, ValueError):
        return np.empty((0, 3), np.int64)


def _read_header(file: IO[bytes]) -> tuple[np.ndarray, int]:
    magic, count, of_songs, of_index = HEADER.unpack(file.read(HEADER.size).ljust(HEADER.size))
    songs = file.read(min(count, 1 << 22) * 24)
    if magic != MAGIC or xxhash.xxh3_64_intdigest(songs) != of_songs:
        raise ValueError("damaged")
    return np.frombuffer(songs, "<i8").reshape(-1, 3), of_index


def neighbours(
    segments: Sequence[tuple[Segment, np.ndarray]], descriptors: np.ndarray, count: int = NEIGHBOURS
) -> tuple[np.ndarray, np.ndarray]:
    """Ids and approximate cosines, shape (descriptors, count), of the nearest points.

    Each segment comes with the ids of its songs to ignore. A missing neighbour's cosine is −1.
    """
    if not segments:
        return np.empty((len(descriptors), 0), np.int64), np.empty((len(descriptors), 0))
    faiss.omp_set_num_threads(1)  # for this thread only; callers bring their own
    lists = _nearest_lists(segments[0][0], descriptors)
    unused = np.zeros(lists.shape, np.float32)  # distances to the lists matter only to residuals
    found, cosines = [], []
    for segment, ignored in segments:
        segment.index.nprobe = LISTS_PROBED
        wanted = count + min(len(ignored), count)  # removed songs take up places
        squared, ids = segment.index.search_preassigned(descriptors, wanted, lists, unused)
        is_void = (ids < 0) | np.isin(ids >> SONG_SHIFT, ignored)
        found.append(ids)
        cosines.append(np.where(is_void, -1, 1 - squared / 2))
    ids, cosine = np.hstack(found), np.hstack(cosines)
    best = np.argsort(-cosine, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(ids, best, 1), np.take_along_axis(cosine, best, 1)


def _nearest_lists(segment: Segment, descriptors: np.ndarray) -> np.ndarray:
    """The lists to probe, at most one of each group: 99% of faiss's choice in half of its time."""
    extended = np.pad(descriptors, ((0, 0), (0, 1)), constant_values=1)
    groups = segment.index.nlist // LISTS_PER_GROUP
    numbers, mask = np.arange(groups, dtype=np.int32), (1 << (groups - 1).bit_length()) - 1
    lists = np.empty((len(descriptors), LISTS_PROBED), np.int64)
    for start in range(0, len(descriptors), DESCRIPTORS_PER_CHUNK):
        chunk = extended[start : start + DESCRIPTORS_PER_CHUNK]
        close = np.empty((LISTS_PER_GROUP, len(chunk), groups), np.float32)
        tiles = close.reshape(LISTS_PER_GROUP, len(chunk), -1, LISTS_PER_TILE).swapaxes(1, 2)
        np.matmul(chunk, segment.closeness, out=tiles)
        # With its number in a value's last bits, partition does argpartition's job 3 times as fast.
        numbered = (close.max(axis=0).view(np.int32) & ~mask | numbers).view(np.float32)
        best = np.partition(numbered, -LISTS_PROBED)[:, -LISTS_PROBED:].view(np.int32) & mask
        member = close[:, np.arange(len(chunk))[:, None], best].argmax(axis=0)
        lists[start : start + len(chunk)] = member * groups + best
    return lists
