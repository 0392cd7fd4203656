"""Match fingerprints by the angle between them (the paper's equation 1)."""

import numpy as np

from timechroma.analysis.checks import check_comparable
from timechroma.analysis.settings import Settings
from timechroma.errors import SettingsError

PRODUCTS_PER_CHUNK = 1 << 21


def nearest_two(reference: np.ndarray, query: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Search exactly among unit vectors, of shapes (references, length) and (queries, length).

    Returns each query's nearest reference, shape (queries,), and the angles in radians to the
    nearest and the runner-up, shape (queries, 2). A neighbour that does not exist is at π.
    """
    nearest = np.zeros(len(query), np.intp)
    cosines = np.full((len(query), 2), -1, np.float32)
    if len(reference):
        reference = np.ascontiguousarray(reference, np.float32)
        step = max(64, PRODUCTS_PER_CHUNK // len(reference))
        for start in range(0, len(query), step):
            chunk = slice(start, start + step)
            products = np.ascontiguousarray(query[chunk], np.float32) @ reference.T
            nearest[chunk] = products.argmax(axis=1)
            best = np.arange(len(products)), nearest[chunk]
            cosines[chunk, 0] = products[best]
            products[best] = -1
            cosines[chunk, 1] = products.max(axis=1)
    return nearest, np.arccos(np.clip(cosines, -1, 1))


def check_angles(angles: np.ndarray) -> None:
    """Refuse vectors that hold NaN. Their angles, shape (queries, 2), show that at less cost."""
    if np.isnan(angles).any():
        raise SettingsError("fingerprints: their vectors hold NaN")


def passes_ratio_test(angles: np.ndarray, ratio: float) -> np.ndarray:
    """Apply equation 1 to `angles`, shape (queries, 2), and return a mask of shape (queries,).

    Two identical neighbours, both at angle 0, single out neither.
    """
    return (angles[:, 0] <= ratio * angles[:, 1]) & (angles[:, 1] > 0)


def match(
    reference: np.ndarray, query: np.ndarray, *, ratio: float = Settings.angle_ratio
) -> tuple[np.ndarray, np.ndarray]:
    """Indices into two sets of fingerprints of the pairs that pass equation 1."""
    check_comparable(reference, query)
    nearest, angles = nearest_two(reference["vector"], query["vector"])
    check_angles(angles)
    passed = np.flatnonzero(passes_ratio_test(angles, ratio))
    return nearest[passed], passed


def row_difference(difference: np.ndarray, rows: float) -> np.ndarray:
    """Wrap differences of rows, of any shape, the shortest way round the chroma axis."""
    return (difference + rows / 2) % rows - rows / 2
