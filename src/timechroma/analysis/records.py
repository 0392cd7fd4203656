"""Define the record of a feature point, which is the same for every fingerprinting method."""

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.errors import SettingsError

ATTRIBUTES = ("time", "row", "scale", "pattern")


def make_fingerprints(
    *,
    time: np.ndarray,
    row: np.ndarray,
    vector: np.ndarray,
    scale: np.ndarray | float = np.nan,
    pattern: np.ndarray | int = 0,
) -> np.ndarray:
    """Build the array of fingerprints that a method returns, with a record for each point.

    Parameters
    ----------
    time : numpy.ndarray, shape (points,)
        Each point's time in seconds.
    row : numpy.ndarray, shape (points,)
        Each point's row in the time-chroma image, which may be fractional.
    vector : numpy.ndarray, shape (points, length)
        Each point's description. `match` and `identify` need vectors of length 1.
    scale : float or numpy.ndarray of shape (points,), default NaN
        The width of each point's patch in seconds. `identify` needs it to estimate the tempo.
    pattern : int or numpy.ndarray of shape (points,), default 0
        Each point's index in the dictionary, which the paper calls its type.

    Returns
    -------
    numpy.ndarray, shape (points,)
        A structured array with the fields `time`, `row`, `scale`, `pattern` and `vector`.

    Raises
    ------
    SettingsError
        If there is not one vector for each time.

    Examples
    --------
    >>> import numpy as np, timechroma
    >>> points = timechroma.make_fingerprints(time=[0.5, 2], row=[177, 30], vector=np.eye(2, 8))
    >>> points["time"], points["vector"].shape
    (array([0.5, 2. ]), (2, 8))
    """
    vector = np.asarray(vector)
    if vector.ndim != 2 or len(vector) != len(time):
        raise SettingsError(
            f"vector of shape {vector.shape}: expected ({len(time)}, length), one for each time"
        )
    columns = [("time", "f8"), ("row", "f4"), ("scale", "f4"), ("pattern", "i2")]
    records = np.empty(len(time), [*columns, ("vector", vector.dtype, vector.shape[1:])])
    records["time"], records["row"], records["scale"] = time, row, scale
    records["pattern"], records["vector"] = pattern, vector
    return records


def to_stored(points: np.ndarray) -> np.ndarray:
    """Round the vectors of fingerprints, shape (points,), to bytes. Hashes stay as they are.

    This turns each vector by about 0.01 rad, and takes a quarter of the disk space.
    """
    if _has_bytes(points) or (vector := points["vector"]).dtype.kind != "f":
        return points
    largest = np.maximum(np.abs(vector).max(axis=1, keepdims=True), 1e-18)
    stored = _with_vectors(points, np.round(vector * (127 / largest)).astype(np.int8))
    stored.dtype.names = (*ATTRIBUTES, "bytes")
    return stored


def from_stored(points: np.ndarray) -> np.ndarray:
    """Undo `to_stored` on fingerprints of shape (points,), so that vectors have length 1."""
    if not _has_bytes(points):
        return points
    return _with_vectors(points, unit(points["bytes"].astype(np.float32)))


def stored_vectors(points: np.ndarray) -> np.ndarray:
    """Return a view of the vectors, shape (points, length), which may be unscaled bytes."""
    return points["bytes" if _has_bytes(points) else "vector"]


def _has_bytes(points: np.ndarray) -> bool:
    return "bytes" in (points.dtype.names or ())


def _with_vectors(points: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return make_fingerprints(**{name: points[name] for name in ATTRIBUTES}, vector=vector)
