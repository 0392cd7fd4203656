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
    """Match each of a query's fingerprints with a reference's, by the paper's equation 1.

    A fingerprint matches its nearest neighbour if the angle between them is at most `ratio` times
    the angle to the runner-up. Music that repeats exactly therefore has few matches.

    Parameters
    ----------
    reference, query : numpy.ndarray, shape (points,)
        The two sets of fingerprints, as `fingerprint` or `make_fingerprints` returns them. Make
        both with one dictionary, because two dictionaries choose fewer of the same points.
    ratio : float, default 0.6
        The paper's α. A lower ratio gives fewer and surer matches.

    Returns
    -------
    reference_indices, query_indices : numpy.ndarray, shape (matches,)
        The two points of each match.

    Raises
    ------
    SettingsError
        If the two sets were made with other settings, or their vectors differ in length or hold
        NaN.

    Examples
    --------
    >>> import librosa, timechroma
    >>> song, mix = (
    ...     timechroma.time_chroma(samples, sample_rate=rate)
    ...     for samples, rate in map(librosa.load, ["my-music/1.wav", "mix.wav"])
    ... )
    >>> dictionary = timechroma.learn_dictionary([song])
    >>> reference, query = (timechroma.fingerprint(image, dictionary) for image in (song, mix))
    >>> in_song, in_mix = timechroma.match(reference, query)
    >>> import numpy as np
    >>> stretch = query["scale"][in_mix] / reference["scale"][in_song]
    >>> print(f"{1 / np.median(stretch):.1f} times as fast")
    1.1 times as fast
    """
    check_comparable(reference, query)
    nearest, angles = nearest_two(reference["vector"], query["vector"])
    check_angles(angles)
    passed = np.flatnonzero(passes_ratio_test(angles, ratio))
    return nearest[passed], passed


def row_difference(difference: np.ndarray, rows: float) -> np.ndarray:
    """Wrap differences of rows, of any shape, the shortest way round the chroma axis."""
    return (difference + rows / 2) % rows - rows / 2
