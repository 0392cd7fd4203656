"""Choose feature points and compute their fingerprints (the paper's section III-B)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from timechroma.analysis.checks import (
    checked_dictionary,
    checked_image,
    settings_of,
    with_settings,
)
from timechroma.analysis.maxima import candidates, within
from timechroma.analysis.patches import strips
from timechroma.analysis.records import make_fingerprints
from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.scales import as_vectors, bases, scale_widths


class Compared(NamedTuple):
    """This holds some candidates' patches at every width, and how they fit the patterns.

    `halves` are the even and the odd time orders, each of shape (widths, orders, r, points).
    `correlation` has shape (widths, patterns, points).
    """

    halves: tuple[np.ndarray, np.ndarray]
    correlation: np.ndarray

    def coefficients(self, width: np.ndarray) -> np.ndarray:
        """Return each point's DCT, shape (points, q × r), at its index in `width`, (points,)."""
        even, odd = (half[width, :, :, np.arange(len(width))] for half in self.halves)
        both = np.empty((len(width), even.shape[1] + odd.shape[1], even.shape[2]), np.float32)
        both[:, 0::2], both[:, 1::2] = even, odd
        return both.reshape(len(width), both.shape[1] * both.shape[2])


def fingerprint(
    image: np.ndarray,
    dictionary: np.ndarray,
    settings: FingerprintSettings | None = None,
    *,
    span: tuple[float, float] = (0, math.inf),
) -> np.ndarray:
    """Choose an image's feature points, and describe each (the paper's section III-B).

    Patches of many widths are cut about each candidate. If one pattern fits most of them best, the
    candidate is a feature point. The width that fits best is its scale, and the lowest DCT
    coefficients of that patch are its vector.

    Parameters
    ----------
    image : numpy.ndarray, shape (frames, rows)
        The image, as `time_chroma` returns it.
    dictionary : numpy.ndarray, shape (patterns, length)
        The patterns, as `learn_dictionary` returns them.
    settings : Settings, optional
        The method's settings, which must be the same at every step. The default is `Settings()`.
        Only the peak radii, the scales and `stable_share` may differ from the dictionary's.
    span : tuple of two floats, optional
        Only the points from this start to this end, in seconds, are computed.

    Returns
    -------
    numpy.ndarray, shape (points,)
        Records in time order. `time` and `scale` are in seconds, `row` is a row of the image,
        `pattern` is an index into the dictionary, and `vector` has shape (length,) and length 1.
        The array remembers `settings`, unless the image and the dictionary are both plain arrays.

    Raises
    ------
    SettingsError
        If the image or the dictionary is transposed or empty, holds NaN, or was made with other
        settings.

    Examples
    --------
    >>> import librosa, timechroma
    >>> samples, rate = librosa.load("my-music/1.wav")
    >>> image = timechroma.time_chroma(samples, sample_rate=rate)
    >>> points = timechroma.fingerprint(image, timechroma.learn_dictionary([image]))
    >>> points.dtype.names, points["vector"].shape
    (('time', 'row', 'scale', 'pattern', 'vector'), (..., 143))
    """
    settings = settings or FingerprintSettings()
    is_plain = settings_of(image) is None and settings_of(dictionary) is None
    image, dictionary = checked_image(image, settings), checked_dictionary(dictionary, settings)
    frames, rows = candidates(image, settings)
    in_span = within(frames * settings.frame_seconds, span)
    frames, rows, chunks = frames[in_span], rows[in_span], []
    for compared in compare(image, frames, rows, dictionary, settings):
        stable, pattern, scale = select(compared.correlation, settings.stable_share)
        chunks.append((stable, pattern, scale, compared.coefficients(scale)))
    stable, pattern, scale, coefficients = map(np.concatenate, zip(*chunks, strict=True))
    points = make_fingerprints(
        time=frames[stable] * settings.frame_seconds,
        row=rows[stable],
        scale=scale_widths(settings)[scale[stable]] * settings.frame_seconds,
        pattern=pattern[stable],
        vector=as_vectors(coefficients[stable], settings),
    )
    return points if is_plain else with_settings(points, settings)


def compare(
    image: np.ndarray,
    frames: np.ndarray,
    rows: np.ndarray,
    dictionary: np.ndarray,
    settings: FingerprintSettings,
) -> Iterator[Compared]:
    """Correlate the candidates' patches with the patterns, and yield the result in chunks.

    `image` has shape (frames, rows), the candidates' `frames` and `rows` have shape (points,), and
    `dictionary` has shape (patterns, length).

    This is most of the method's work, so it is laid out for speed. A cosine is even or odd about a
    patch's middle, so folding the patch halves the products.
    """
    time_basis, row_basis = bases(scale_widths(settings), settings).values()
    widths, orders, length = time_basis.shape
    middle, size = length // 2, dictionary.shape[1]
    folded_basis = time_basis[..., middle:] * np.array([0.5] + [1] * middle, np.float32)
    by_half = [folded_basis[:, half::2].reshape(-1, middle + 1) for half in (0, 1)]
    folds = (np.subtract, np.add) if settings.first_order else (np.add, np.subtract)
    # The added pattern of ones sums each patch. Patterns have zero mean, so only lengths need that.
    weights = np.vstack([dictionary, np.ones(size)]).astype(np.float32)
    weights = np.pad(weights, ((0, 0), (1 - settings.first_order, 0))).reshape(
        len(weights), orders, -1
    )
    patterns = [weights[:, half::2].reshape(len(weights), -1) for half in (0, 1)]
    for strip in strips(image, frames, rows, length=length, row_basis=row_basis, wrap=True):
        count, by_frame = len(strip), np.ascontiguousarray(strip.transpose(1, 2, 0))
        halves, products, squares = [], np.zeros(1, np.float32), np.zeros(1, np.float32)
        for half, fold in enumerate(folds):
            folded = fold(by_frame[middle:], by_frame[middle::-1]).reshape(middle + 1, -1)
            coefficients = (by_half[half] @ folded).reshape(widths, patterns[half].shape[1], count)
            if half == settings.first_order == 0:
                coefficients[:, 0] = 0  # This drops the DC value.
            products = products + patterns[half] @ coefficients
            squares = squares + np.einsum("wcp,wcp->wp", coefficients, coefficients)
            halves.append(
                coefficients.reshape(widths, (orders + 1 - half) // 2, len(row_basis), count)
            )
        squares -= products[:, -1] ** 2 / size
        lengths = np.sqrt(np.maximum(squares, 1e-36))[:, None]
        yield Compared((halves[0], halves[1]), products[:, :-1] / lengths)


def select(correlation: np.ndarray, share: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return whether each candidate is stable, its pattern and the index of its scale.

    `correlation` has shape (widths, patterns, points), and each result has shape (points,).
    """
    votes = count_votes(correlation)
    pattern, point = votes.argmax(axis=0), np.arange(votes.shape[1])
    scale = correlation[:, pattern, point].argmax(axis=0)
    return votes[pattern, point] > share * len(correlation), pattern, scale


def count_votes(correlation: np.ndarray) -> np.ndarray:
    """Count the widths that each pattern wins, shape (patterns, points)."""
    _, patterns, points = correlation.shape
    cells = correlation.argmax(axis=1) * points + np.arange(points)
    return np.bincount(cells.ravel(), minlength=patterns * points).reshape(patterns, points)
