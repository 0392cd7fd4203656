"""Lay out inverted lists of 4-bit product codes so that faiss can scan them straight from disk.

faiss can map plain lists, but not those of its fast scan. So each list is packed into fast-scan
blocks first, and then placed as `OnDiskInvertedLists` expects: all its codes, then all its ids.

Stored `codes` are bytes of shape (points, dimensions / 2), and the lists' `sizes` in points have
shape (lists,).
"""

import weakref
from functools import lru_cache
from typing import Any

import faiss
import numpy as np

from timechroma.detector.extraction.features import CODE_STEP, dequantise
from timechroma.detector.extraction.model import Model

BLOCK = 32  # faiss scans this many points at once, so a list is padded to whole blocks.
ID_BYTES = 8


def roughly_unit(codes: np.ndarray) -> np.ndarray:
    """Return stored codes as vectors of shape (points, dimensions).

    Their length is 1 within a few percent, which spares scaling.
    """
    levels = dequantise(codes)
    levels *= np.float32(CODE_STEP / levels.shape[1] ** 0.5)
    return levels


def as_scanned(codes: np.ndarray, model: Model) -> np.ndarray:
    """Return stored codes as the vectors that a scan takes them for, shape (points, dimensions)."""
    pairs = model.codebook[np.arange(codes.shape[1]), _product_codes(codes, model)]
    return pairs.reshape(len(codes), -1)


def pack(codes: np.ndarray, ids: np.ndarray, sizes: np.ndarray, model: Model) -> np.ndarray:
    """Pack points into lists of these sizes, and return a flat array of bytes.

    The points are given list after list, and `ids` has shape (points,).
    """
    if not len(codes):
        return np.empty(0, np.uint8)
    padded_sizes, width = _padded_sizes(sizes), codes.shape[1] // 2
    slots = np.arange(len(ids)) + np.repeat(_starts(padded_sizes) - _starts(sizes), sizes)
    product = _product_codes(codes, model)
    flat = np.zeros((padded_sizes.sum(), width), np.uint8)
    padded_ids = np.full(padded_sizes.sum(), -1, "<i8")
    flat[slots], padded_ids[slots] = product[:, 0::2] | product[:, 1::2] << 4, ids
    blocks, cuts = _as_blocks(flat), np.cumsum(padded_sizes)[:-1]
    lists = zip(np.split(blocks, cuts * width), np.split(padded_ids, cuts), strict=True)
    return np.concatenate([part.view(np.uint8) for both in lists for part in both])


def byte_bounds(sizes: np.ndarray, model: Model) -> np.ndarray:
    """Return where each packed list starts and where the last ends, with shape (lists + 1,)."""
    return np.r_[0, np.cumsum(_padded_sizes(sizes))] * (len(model.centre) // 4 + ID_BYTES)


def layout() -> np.ndarray:
    """Return a sample block as flat bytes. It differs if another faiss packs in another way."""
    return _as_blocks((np.arange(BLOCK * 16) * 37 % 251).astype(np.uint8).reshape(BLOCK, 16))


class Lists:
    """Search the bytes that `pack` made. Raise ValueError if the sizes do not fit them."""

    def __init__(self, content: np.ndarray, sizes: np.ndarray, model: Model) -> None:
        dimensions, padded_sizes = len(model.centre), _padded_sizes(sizes)
        bounds = byte_bounds(sizes, model)
        if sizes.min(initial=0) < 0 or bounds[-1] != len(content):
            raise ValueError("damaged")
        self.count, self._content = len(sizes), content
        self._index: Any = faiss.IndexIVFPQFastScan(
            faiss.IndexFlatL2(dimensions), dimensions, 1, dimensions // 2, 4
        )
        self._index.by_residual = False  # Residuals would cost a lookup table for each probed list.
        faiss.copy_array_to_vector(model.codebook.ravel(), self._index.pq.centroids)
        self._index.is_trained, self._index.ntotal = True, int(sizes.sum())
        on_disk: Any = faiss.OnDiskInvertedLists(self.count, dimensions // 4, "")
        on_disk.lists.resize(self.count)
        places = np.column_stack([sizes, padded_sizes, bounds[:-1]]).astype(np.uint64)
        faiss.memcpy(on_disk.lists.data(), faiss.swig_ptr(places), places.nbytes)
        self._lists = on_disk
        self._lists.read_only, self._lists.prefetch_nthread = True, 0
        self._lists.ptr = faiss.swig_ptr(content)
        self._index.nlist = self.count
        self._index.replace_invlists(self._lists, False)
        # Without this, faiss would unmap NumPy's memory.
        weakref.finalize(self, setattr, on_disk, "ptr", None)

    def search(
        self, descriptors: np.ndarray, lists: np.ndarray, count: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the ids and approximate cosines of the nearest points in each descriptor's lists.

        `descriptors` has shape (descriptors, dimensions), and `lists` (descriptors, probed lists).
        Both results have shape (descriptors, count).
        """
        queries = np.ascontiguousarray(descriptors, np.float32)
        lists = np.ascontiguousarray(lists, np.int64)
        # Distances to the lists matter only to residuals.
        unused = np.zeros(lists.shape, np.float32)
        squared_distances = np.empty((len(queries), count), np.float32)
        ids = np.empty(squared_distances.shape, np.int64)
        # As an argument, the number of lists may differ between threads.
        options = faiss.SearchParametersIVF(nprobe=lists.shape[1])  # type: ignore[call-arg]
        pointers = [
            faiss.swig_ptr(array) for array in (queries, lists, unused, squared_distances, ids)
        ]
        # This affects only this thread. Callers bring their own threads.
        faiss.omp_set_num_threads(1)
        self._index.search_preassigned_c(
            len(queries), pointers[0], count, *pointers[1:], False, options
        )
        return ids, 1 - squared_distances / 2


def _padded_sizes(sizes: np.ndarray) -> np.ndarray:
    """Round the lists' sizes up to whole blocks."""
    return -(-sizes // BLOCK) * BLOCK


def _starts(sizes: np.ndarray) -> np.ndarray:
    """Return where each list starts if they follow each other, with shape (lists,)."""
    return np.cumsum(sizes) - sizes


def _as_blocks(flat: np.ndarray) -> np.ndarray:
    """Rearrange product codes of shape (points, dimensions / 4) into flat fast-scan blocks."""
    plain: Any = faiss.IndexPQ(4 * flat.shape[1], 2 * flat.shape[1], 4)
    plain.is_trained = True
    plain.add_sa_codes(flat)
    packed: Any = faiss.IndexPQFastScan(plain, BLOCK)
    return faiss.rev_swig_ptr(packed.codes.get(), flat.size).copy()


def _product_codes(codes: np.ndarray, model: Model) -> np.ndarray:
    """Translate stored codes to product codes of the same shape.

    A stored byte holds the two values of one product code, so a table translates it.
    """
    product = np.empty_like(codes)
    offsets = np.arange(codes.shape[1]) * 256
    for start in range(0, len(codes), 2048):
        chunk = slice(start, start + 2048)
        _translation_table(model).take(codes[chunk] + offsets, out=product[chunk], mode="clip")
    return product


@lru_cache(maxsize=2)
def _translation_table(model: Model) -> np.ndarray:
    """Return the product code of each byte at each position, with shape (dimensions / 2 × 256,)."""
    all_bytes = np.repeat(np.arange(256, dtype=np.uint8)[:, None], len(model.codebook), axis=1)
    pairs = roughly_unit(all_bytes).reshape(256, -1, 1, 2)
    return ((pairs - model.codebook) ** 2).sum(axis=3).argmin(axis=2).T.astype(np.uint8).ravel()
