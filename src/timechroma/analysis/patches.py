"""Compute the low-frequency DCT coefficients of image patches, as two matrix products.

Rows are transformed first, once per point. Every patch width then costs one small product.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

POINTS_PER_CHUNK = 64  # This keeps the strips in the processor's cache.
POINTS_GATHERED = 8  # This keeps the points' much larger patches in the cache.


def cosine_basis(width: float, orders: int, offsets: np.ndarray) -> np.ndarray:
    """Return the orthonormal DCT-II basis of a patch `width` pixels wide.

    The basis has shape (..., orders, pixels), and `offsets` has shape (..., pixels).
    `offsets` places each pixel relative to the patch's centre. Pixels count by the share that
    the patch covers, so the width may be fractional. Orders that the width cannot hold are 0.
    """
    order = np.arange(orders, dtype=offsets.dtype)[:, None]
    offsets = offsets[..., None, :]
    covered = np.clip(width / 2 + 0.5 - np.abs(offsets), 0, 1)
    gain = np.sqrt(np.where(order == 0, 1, 2) / width) * (order < width)
    return (gain * covered * np.cos(np.pi * order * (offsets / width + 0.5))).astype(np.float32)


def centred_basis(widths: np.ndarray, orders: int) -> np.ndarray:
    """Return a basis for each width about one middle pixel, shape (widths, orders, pixels)."""
    reach = int(np.ceil((widths.max() - 1) / 2))
    offsets = np.arange(-reach, reach + 1)
    return np.stack([cosine_basis(width, orders, offsets) for width in widths])


def whole_basis(pixels: int, orders: int) -> np.ndarray:
    """Return the basis of a patch of whole pixels, shape (orders, pixels)."""
    return cosine_basis(pixels, orders, np.arange(pixels) - (pixels - 1) / 2)


def patch_windows(image: np.ndarray, length: int, height: int, *, wrap: bool) -> np.ndarray:
    """Return a view in which [frame, row] is the patch about that pixel, shape (length, height).

    `image` has shape (frames, rows). Beyond its ends in time there is silence. Its rows wrap round,
    or are silent too.
    """
    padded = np.zeros((len(image) + length, image.shape[1] + height), np.float32)
    inside = padded[length // 2 : length // 2 + len(image)]
    inside[:, height // 2 : height // 2 + image.shape[1]] = image
    if wrap:
        inside[:, : height // 2] = image.take(range(-(height // 2), 0), axis=1, mode="wrap")
        inside[:, height // 2 + image.shape[1] :] = image.take(
            range(height - height // 2), axis=1, mode="wrap"
        )
    return sliding_window_view(padded, (length, height))


def strips(
    image: np.ndarray,
    frames: np.ndarray,
    rows: np.ndarray,
    *,
    length: int,
    row_basis: np.ndarray,
    wrap: bool,
) -> Iterator[np.ndarray]:
    """Yield each point's strip, which is the DCT along the rows of `length` frames about it.

    `image` has shape (frames, rows), the points' `frames` and `rows` have shape (points,), and
    `row_basis` has shape (orders, height). The chunks have shape (points, length, orders).
    """
    height = row_basis.shape[1]
    row_weights = np.ascontiguousarray(row_basis.T)
    windows = patch_windows(image, length, height, wrap=wrap)
    for start in range(0, max(len(frames), 1), POINTS_PER_CHUNK):
        count = min(POINTS_PER_CHUNK, len(frames) - start)
        strip = np.empty((count, length, len(row_basis)), np.result_type(windows, row_weights))
        for first in range(0, count, POINTS_GATHERED):
            gathered = slice(start + first, start + first + POINTS_GATHERED)
            out = strip[first : first + POINTS_GATHERED].reshape(-1, len(row_basis))
            np.matmul(
                windows[frames[gathered], rows[gathered]].reshape(-1, height), row_weights, out=out
            )
        yield strip


def patch_coefficients(
    image: np.ndarray,
    frames: np.ndarray,
    rows: np.ndarray,
    *,
    time_basis: np.ndarray,
    row_basis: np.ndarray,
    wrap: bool = True,
) -> Iterator[np.ndarray]:
    """Yield each point's 2-D DCT at each width.

    `time_basis` has shape (widths, time orders, length), and the other arguments are those of
    `strips`. The chunks have shape (points, widths, time orders × row orders).
    """
    widths, orders, length = time_basis.shape
    stacked = time_basis.reshape(widths * orders, length)
    for strip in strips(image, frames, rows, length=length, row_basis=row_basis, wrap=wrap):
        yield (stacked @ strip).reshape(len(strip), widths, orders * len(row_basis))


def standardise(coefficients: np.ndarray, *, has_dc: bool = True) -> np.ndarray:
    """Drop the DC value, remove the mean and scale to length 1, along the last axis.

    The dot product of two results is then their correlation.
    """
    rest = coefficients[..., int(has_dc) :]
    return unit(rest - rest.mean(axis=-1, keepdims=True))


def unit(vectors: np.ndarray) -> np.ndarray:
    """Scale vectors of shape (..., length) to length 1. Zero vectors stay zero."""
    length = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return vectors / np.maximum(length, np.float32(1e-18))[..., None]
