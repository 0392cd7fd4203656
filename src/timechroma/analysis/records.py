"""The record of a feature point, the same for every fingerprinting method."""

import numpy as np

from timechroma.analysis.patches import unit


def make_fingerprints(
    *,
    time: np.ndarray,
    row: np.ndarray,
    vector: np.ndarray,
    scale: np.ndarray | float = np.nan,
    pattern: np.ndarray | int = 0,
) -> np.ndarray:
    """The structured array that every method returns, one record per feature point.

    `time` and `scale` are seconds, `row` is a row of the time-chroma image, `pattern` is the
    paper's type, and `vector`, shape (points, length), has unit length.
    """
    columns = [("time", "f8"), ("row", "f4"), ("scale", "f4"), ("pattern", "i2")]
    records = np.empty(len(time), [*columns, ("vector", vector.dtype, vector.shape[1:])])
    records["time"], records["row"], records["scale"] = time, row, scale
    records["pattern"], records["vector"] = pattern, vector
    return records


def to_stored(points: np.ndarray) -> np.ndarray:
    """Vectors in half precision, which halves the disk that a run needs. Hashes stay whole."""
    return (
        _with_vectors(points, points["vector"].astype(np.float16)) if _is_real(points) else points
    )


def from_stored(points: np.ndarray) -> np.ndarray:
    if not _is_real(points):
        return points
    return _with_vectors(points, unit(points["vector"].astype(np.float32)))


def _is_real(points: np.ndarray) -> bool:
    return points["vector"].dtype.kind == "f"


def _with_vectors(points: np.ndarray, vector: np.ndarray) -> np.ndarray:
    kept = {name: points[name] for name in ("time", "row", "scale", "pattern")}
    return make_fingerprints(**kept, vector=vector)
