"""Inverted lists of 4-bit product codes, laid out so that faiss can scan them straight from disk.

faiss can map plain lists, but not those of its fast scan. So each list is packed into fast-scan
blocks first, and then placed as `OnDiskInvertedLists` expects: all its codes, then all its ids.
"""

import weakref
from functools import lru_cache
from typing import Any

import faiss
import numpy as np

from timechroma.detector.extraction.features import CODE_STEP, levels_of
from timechroma.detector.extraction.model import Model

BLOCK = 32  # points that faiss scans at once; a list is padded to whole blocks
ID_BYTES = 8


def roughly_unit(codes: np.ndarray) -> np.ndarray:
    """Stored codes as vectors. Their length is 1 within a few percent, which spares scaling."""
    levels = levels_of(codes)
    levels *= np.float32(CODE_STEP / levels.shape[1] ** 0.5)
    return levels


def as_scanned(codes: np.ndarray, model: Model) -> np.ndarray:
    """The vectors that a scan takes stored codes for."""
    pairs = model.codebook[np.arange(codes.shape[1]), _product_codes(codes, model)]
    return pairs.reshape(len(codes), -1)


def pack(codes: np.ndarray, ids: np.ndarray, sizes: np.ndarray, model: Model) -> np.ndarray:
    """The bytes of lists of these sizes. The points are given list after list."""
    if not len(codes):
        return np.empty(0, np.uint8)
    room, width = _room(sizes), codes.shape[1] // 2
    slots = np.arange(len(ids)) + np.repeat(_starts(room) - _starts(sizes), sizes)
    product = _product_codes(codes, model)
    flat, padded_ids = np.zeros((room.sum(), width), np.uint8), np.full(room.sum(), -1, "<i8")
    flat[slots], padded_ids[slots] = product[:, 0::2] | product[:, 1::2] << 4, ids
    blocks, cuts = _as_blocks(flat), np.cumsum(room)[:-1]
    lists = zip(np.split(blocks, cuts * width), np.split(padded_ids, cuts), strict=True)
    return np.concatenate([part.view(np.uint8) for both in lists for part in both])


def layout() -> np.ndarray:
    """A sample block. It differs if another faiss would pack its blocks in another way."""
    return _as_blocks((np.arange(BLOCK * 16) * 37 % 251).astype(np.uint8).reshape(BLOCK, 16))


class Lists:
    """What `pack` made, ready to be searched. Raises ValueError if the sizes do not fit it."""

    def __init__(self, content: np.ndarray, sizes: np.ndarray, model: Model) -> None:
        dimensions, room = len(model.centre), _room(sizes)
        point_bytes = dimensions // 4 + ID_BYTES
        if sizes.min(initial=0) < 0 or room.sum() * point_bytes != len(content):
            raise ValueError("damaged")
        self.count, self._content = len(sizes), content
        self._index: Any = faiss.IndexIVFPQFastScan(
            faiss.IndexFlatL2(dimensions), dimensions, 1, dimensions // 2, 4
        )
        self._index.by_residual = False  # residuals would cost a lookup table per probed list
        faiss.copy_array_to_vector(model.codebook.ravel(), self._index.pq.centroids)
        self._index.is_trained, self._index.ntotal = True, int(sizes.sum())
        on_disk: Any = faiss.OnDiskInvertedLists(self.count, dimensions // 4, "")
        on_disk.lists.resize(self.count)
        places = np.column_stack([sizes, room, _starts(room) * point_bytes]).astype(np.uint64)
        faiss.memcpy(on_disk.lists.data(), faiss.swig_ptr(places), places.nbytes)
        self._lists = on_disk
        self._lists.read_only, self._lists.prefetch_nthread = True, 0
        self._lists.ptr = faiss.swig_ptr(content)
        self._index.nlist = self.count
        self._index.replace_invlists(self._lists, False)
        weakref.finalize(self, setattr, on_disk, "ptr", None)  # or faiss would unmap NumPy's memory

    def search(
        self, descriptors: np.ndarray, lists: np.ndarray, count: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Ids and approximate cosines of the nearest points in each descriptor's lists."""
        asked = np.ascontiguousarray(descriptors, np.float32)
        lists = np.ascontiguousarray(lists, np.int64)
        unused = np.zeros(lists.shape, np.float32)  # distances to lists matter only to residuals
        squared = np.empty((len(asked), count), np.float32)
        ids = np.empty(squared.shape, np.int64)
        # As an argument, the number of lists may differ between threads.
        options = faiss.SearchParametersIVF(nprobe=lists.shape[1])  # type: ignore[call-arg]
        pointers = [faiss.swig_ptr(array) for array in (asked, lists, unused, squared, ids)]
        faiss.omp_set_num_threads(1)  # for this thread only; callers bring their own
        self._index.search_preassigned_c(
            len(asked), pointers[0], count, *pointers[1:], False, options
        )
        return ids, 1 - squared / 2


def _room(sizes: np.ndarray) -> np.ndarray:
    return -(-sizes // BLOCK) * BLOCK


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.cumsum(sizes) - sizes


def _as_blocks(flat: np.ndarray) -> np.ndarray:
    plain: Any = faiss.IndexPQ(4 * flat.shape[1], 2 * flat.shape[1], 4)
    plain.is_trained = True
    plain.add_sa_codes(flat)
    packed: Any = faiss.IndexPQFastScan(plain, BLOCK)
    return faiss.rev_swig_ptr(packed.codes.get(), flat.size).copy()


def _product_codes(codes: np.ndarray, model: Model) -> np.ndarray:
    """A stored byte holds the two values of one product code, so a table translates it."""
    product = np.empty_like(codes)
    offsets = np.arange(codes.shape[1]) * 256
    for start in range(0, len(codes), 2048):
        own = slice(start, start + 2048)
        _table(model).take(codes[own] + offsets, out=product[own], mode="clip")
    return product


@lru_cache(maxsize=2)
def _table(model: Model) -> np.ndarray:
    every = np.repeat(np.arange(256, dtype=np.uint8)[:, None], len(model.codebook), axis=1)
    pairs = roughly_unit(every).reshape(256, -1, 1, 2)
    return ((pairs - model.codebook) ** 2).sum(axis=3).argmin(axis=2).T.astype(np.uint8).ravel()
