"""Build one segment of the index, in bounded memory and in steps that outlast a kill.

Points are sorted into cells, batch by batch. Then each cell of a large segment is split into lists,
so that a list is about as long in a library of any size.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import IO

import faiss
import numpy as np

from timechroma.common.files import atomic
from timechroma.common.parallel import ordered_map
from timechroma.detector.extraction.features import Features, encode
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.index import lists
from timechroma.detector.storage.index.neighbours import PEAKS_SECTION, SONG_SHIFT
from timechroma.detector.storage.index.sections import SectionWriter, checksum_of_piece

LIST_POINTS = 750  # Longer lists are slower to scan, and shorter ones slower to choose among.
MAX_CELLS = 1024  # Every point is compared with each cell, which is most of the cost of building.
# A segment with more points (47 hours) is large: its cells are split, it holds the peaks too, and
# the steps of building it go to disk.
LARGE_POINTS = 2_000_000
BATCH_POINTS = 2_000_000  # Each thread works on this many points at once, in about 400 MB.
# k-means gets this many points for each centroid, and this many rounds. More choose better lists,
# and cost time.
CELL_SAMPLES, CELL_ROUNDS = 64, 8
LIST_SAMPLES, LIST_ROUNDS = 32, 4
SAMPLED_SONGS = 2000

Load = Callable[[int], Features | None]
Progress = Callable[[float], object]  # It gets the share of the work that is done.


class Checkpoints:
    """Keep the arrays of finished steps by name: in a folder, or in memory if there is none."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._arrays = folder, dict[str, np.ndarray]()
        self._lock = threading.Lock()

    def __contains__(self, name: str) -> bool:
        return self._path(name).exists() if self._folder else name in self._arrays

    def __getitem__(self, name: str) -> np.ndarray:
        with self._lock:  # NumPy parses a header with ast, which Python 3.11 cannot do in threads.
            return np.load(self._path(name), mmap_mode="r") if self._folder else self._arrays[name]

    def __setitem__(self, name: str, array: np.ndarray) -> None:
        if not self._folder:
            self._arrays[name] = array
            return
        with atomic(self._path(name)) as scratch, scratch.open("wb") as file:
            np.save(file, array)

    def __delitem__(self, name: str) -> None:
        if self._arrays.pop(name, None) is None:
            with suppress(FileNotFoundError):
                self._path(name).unlink()

    def _path(self, name: str) -> Path:
        return (self._folder or Path()) / f"{name}.npy"


class Builder:
    """Build the segment of some songs.

    `songs` has shape (songs, 3): each song's id, checksum and point count, by ascending id.
    `folder` keeps the finished steps of a large segment, and must serve no other set of songs.
    """

    def __init__(self, songs: np.ndarray, load: Load, model: Model, folder: Path | None) -> None:
        self._songs, self._load, self._model = songs, load, model
        self._points = int(songs[:, 2].sum())
        self._is_large = self._points > LARGE_POINTS
        self._checkpoints = Checkpoints(folder if self._is_large else None)
        self._batches = _spans(songs[:, 2], self._batch_points())
        self._record = np.dtype([("id", "<i8"), ("codes", "u1", len(model.codebook))])

    def write(self, file: IO[bytes], threads: int, progress: Progress) -> None:
        checkpoints, batches = self._checkpoints, range(len(self._batches))
        if "cells" not in checkpoints:
            checkpoints["cells"] = self._learn_cells()
        for done, _ in enumerate(ordered_map(self._sort_batch, batches, threads, ahead=1), 1):
            progress(0.6 * done / len(batches))
        counts = np.array([checkpoints[f"counts-{batch}"] for batch in batches])
        self._ends = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
        groups = _spans(counts.sum(axis=0), self._batch_points())
        for done, _ in enumerate(ordered_map(self._split_cells, groups, threads, ahead=1), 1):
            progress(0.6 + 0.35 * done / len(groups))
        for batch in batches:
            del checkpoints[f"points-{batch}"]

        def pieces(name: str) -> Iterator[np.ndarray]:
            return (checkpoints[f"{name}-{first}"] for first, _ in groups)

        writer = SectionWriter(file)
        writer.add("layout", "u1", [lists.layout()])
        writer.add("songs", "<i8", [self._songs])
        writer.add("cells", "<f4", [checkpoints["cells"]])
        writer.add("sizes", "<i8", pieces("sizes"))
        if self._is_large:
            centres, split = (np.concatenate(list(pieces(name))) for name in ("centres", "split"))
            packed = lists.pack(centres, np.arange(len(centres)), split, self._model)
            writer.add("centres", "u1", [packed])
            writer.add("split", "<i8", [split])
            self._write_peaks(writer)
            checksums = map(self._list_checksums, pieces("lists"), pieces("sizes"))
            writer.add("lists checksums", "<u8", checksums)
        writer.add("lists", "u1", pieces("lists"))
        writer.finish()
        progress(1)

    def _batch_points(self) -> int:
        """Return a batch's size. It is less in a small segment, so that every thread gets some."""
        return BATCH_POINTS if self._is_large else BATCH_POINTS // 16

    def _learn_cells(self) -> np.ndarray:
        """Learn the cells' centroids from a sample of the points.

        The shape is (cells, dimensions).
        """
        count = int(np.clip(self._points // LIST_POINTS, 1, MAX_CELLS))
        sampled_songs = self._songs[:: max(1, len(self._songs) // SAMPLED_SONGS)]
        step = max(1, sampled_songs[:, 2].sum() // (count * CELL_SAMPLES))
        codes = [song.codes[::step].copy() for song in map(self._load, sampled_songs[:, 0]) if song]
        no_codes = np.empty((0, len(self._model.codebook)), np.uint8)
        return _centroids(np.concatenate([no_codes, *codes]), count, CELL_ROUNDS)

    def _sort_batch(self, batch: int) -> None:
        """Sort one batch's points by cell, and save them with the count of each cell."""
        if f"counts-{batch}" in self._checkpoints:
            return
        songs = self._songs[slice(*self._batches[batch])]
        points, filled = np.empty(songs[:, 2].sum(), self._record), 0
        for song in songs[:, 0].tolist():
            if features := self._load(song):
                song_points = points[filled : (filled := filled + len(features.places))]
                song_points["id"] = song << SONG_SHIFT | features.places.astype(np.int64)
                song_points["codes"] = features.codes
        cells = self._checkpoints["cells"]
        order, counts = _group_by_centroid(points["codes"][:filled], cells)
        self._checkpoints[f"points-{batch}"] = points.take(order)
        self._checkpoints[f"counts-{batch}"] = counts

    def _split_cells(self, group: tuple[int, int]) -> None:
        """Gather the points of a range of cells from all batches, and save them as packed lists."""
        (first, last), checkpoints = group, self._checkpoints
        if f"lists-{first}" in checkpoints:
            return
        batches = [
            (np.array(checkpoints[f"points-{batch}"][ends[0] : ends[-1]]), ends - ends[0])
            for batch, ends in enumerate(self._ends[:, first : last + 1])
        ]
        cells, sizes, centres = [], [], []
        for cell in range(last - first):
            points = np.concatenate([batch[ends[cell] : ends[cell + 1]] for batch, ends in batches])
            counts = np.array([len(points)])
            if self._is_large:
                count = max(1, round(len(points) / LIST_POINTS))
                sample = points["codes"][:: max(1, len(points) // (count * LIST_SAMPLES))]
                centres.append(encode(_centroids(sample, count, LIST_ROUNDS)))
                # A search sees the centres as product codes, so points go by those too.
                order, counts = _group_by_centroid(
                    points["codes"], lists.as_scanned(centres[-1], self._model)
                )
                points = points.take(order)
            cells.append(points)
            sizes.append(counts)
        del batches
        if self._is_large:
            checkpoints[f"centres-{first}"] = np.concatenate(centres)
            checkpoints[f"split-{first}"] = np.array(
                [len(cell_centres) for cell_centres in centres]
            )
        points, checkpoints[f"sizes-{first}"] = np.concatenate(cells), np.concatenate(sizes)
        checkpoints[f"lists-{first}"] = lists.pack(
            points["codes"], points["id"], np.concatenate(sizes), self._model
        )

    def _list_checksums(self, packed: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Return the checksum of each of some packed lists, with shape (lists,)."""
        pieces = np.split(np.asarray(packed), lists.byte_bounds(sizes, self._model)[1:-1])
        return np.fromiter(map(checksum_of_piece, pieces), np.uint64)

    def _write_peaks(self, writer: SectionWriter) -> None:
        lengths, checksums = [0], []

        def peaks_of(song: int) -> np.ndarray:
            peaks = features.peaks if (features := self._load(song)) else np.empty(0)
            lengths.append(len(peaks))
            checksums.append(checksum_of_piece(np.ascontiguousarray(peaks, "<u4")))
            return peaks

        writer.add(PEAKS_SECTION, "<u4", map(peaks_of, self._songs[:, 0].tolist()))
        writer.add("bounds", "<i8", [np.cumsum(lengths)])
        writer.add(f"{PEAKS_SECTION} checksums", "<u8", [np.array(checksums, np.uint64)])


def _spans(sizes: np.ndarray, target_size: int) -> list[tuple[int, int]]:
    """Cut the (items,) sizes into at least one run, each adding up to about `target_size`."""
    cuts = np.flatnonzero(np.diff((np.cumsum(sizes) - sizes) // target_size)) + 1
    return list(pairwise([0, *cuts.tolist(), len(sizes)]))


def _centroids(codes: np.ndarray, count: int, rounds: int) -> np.ndarray:
    """Cluster codes of shape (points, dimensions / 2) by k-means.

    Return unit vectors of shape (count, dimensions), or a single one if there are too few points.
    """
    sample = lists.roughly_unit(codes)
    if len(sample) <= count:
        return np.eye(1, sample.shape[1], dtype=np.float32)
    faiss.omp_set_num_threads(1)
    means = faiss.Kmeans(
        sample.shape[1], count, niter=rounds, spherical=True, min_points_per_centroid=1
    )
    means.train(sample)
    return np.asarray(means.centroids)


def _group_by_centroid(codes: np.ndarray, centroids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the order that groups points by their nearest centroid, and each centroid's count.

    `codes` has shape (points, dimensions / 2), and `centroids` (centroids, dimensions). The results
    have shapes (points,) and (centroids,).
    """
    # The product of this matrix and a point with a 1 appended is highest for the nearest centroid.
    closeness = np.r_[centroids.T, [(centroids**2).sum(axis=1) / -2]].astype(np.float32)
    # Chunks of this size keep the product in the processor's cache.
    step = max(64, (1 << 18) // max(len(centroids), 64))
    points, products = (np.ones((step, size), np.float32) for size in closeness.shape)
    nearest = np.empty(len(codes), np.uint16)
    for start in range(0, len(codes), step):
        filled = slice(0, min(step, len(codes) - start))
        points[filled, :-1] = lists.roughly_unit(codes[start : start + step])
        np.matmul(points[filled], closeness, out=products[filled])
        nearest[start : start + step] = products[filled].argmax(axis=1)
    return np.argsort(nearest, kind="stable"), np.bincount(nearest, minlength=len(centroids))
