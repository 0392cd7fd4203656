"""Learn the dictionary of patterns by k-means from patches about local maxima.

The setting `clustered` says in what form: as the patches' own pixels, as those scaled to unit
length, or as the standardised DCT coefficients by which the method compares them.

Another processor rounds differently, and may find one maximum more. So that it still learns the
same patterns, neither the sample nor the starts depend on the number or the order of the patches.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from timechroma.analysis.checks import checked_image, with_settings
from timechroma.analysis.maxima import candidates
from timechroma.analysis.patches import patch_coefficients, patch_windows, unit
from timechroma.analysis.settings import FingerprintSettings
from timechroma.errors import SettingsError, TimechromaError
from timechroma.paper.scales import as_vectors, bases, odd_frames


class Effort(NamedTuple):
    """This says how much work k-means does."""

    patches_per_song: int
    starts: int
    trial_steps: int  # Every start takes so many steps. Only the finalists go on to the end.
    finalists: int
    precision: type


# A patch has forty times as many pixels as coefficients.
EFFORTS = {
    "coefficients": Effort(400, 24, 30, 3, np.float64),
    "pixels": Effort(64, 2, 10, 1, np.float32),
    "unit_pixels": Effort(64, 2, 10, 1, np.float32),
}


class Clusters(NamedTuple):
    """Clusters hold the patterns, commonest first, and the pattern that each patch went to.

    `patterns` has shape (c, fingerprint length), and `labels` has shape (patches,).
    """

    patterns: np.ndarray
    labels: np.ndarray


def learn_dictionary(
    images: Iterable[np.ndarray], settings: FingerprintSettings | None = None, *, seed: int = 0
) -> np.ndarray:
    """Learn the typical patterns of some songs, by k-means on patches about their candidates.

    Fingerprints that are to be matched should all be made with one dictionary.

    Parameters
    ----------
    images : iterable of numpy.ndarray, each of shape (frames, rows)
        The songs' images, as `time_chroma` returns them. A generator keeps only one in memory.
    settings : Settings, optional
        The method's settings, which must be the same at every step. The default is `Settings()`.
    seed : int, default 0
        The seed for the sample of patches, and for the starts of k-means.

    Returns
    -------
    numpy.ndarray, shape (patterns, length)
        The patterns, commonest first, in the form of a fingerprint's vector. Like an image, the
        array remembers `settings`.

    Raises
    ------
    SettingsError
        If an image is transposed or empty, holds NaN, or was made with other settings.
    TimechromaError
        If the images have fewer candidates than there are patterns to learn.

    Examples
    --------
    >>> import librosa, timechroma
    >>> samples, rate = librosa.load("my-music/1.wav")
    >>> image = timechroma.time_chroma(samples, sample_rate=rate)
    >>> timechroma.learn_dictionary([image]).shape
    (10, 143)
    """
    settings = settings or FingerprintSettings()
    if isinstance(images, np.ndarray) and images.ndim == 2:
        raise SettingsError("images: expected a list of images; pass [image] for a single one")
    patches = []
    for image in images:
        pixels = checked_image(image, settings)
        patches.append(sample_patches(pixels, candidates(pixels, settings), settings, seed=seed))
    if not patches:
        raise SettingsError("images: there are none to learn from")
    return with_settings(cluster(np.concatenate(patches), settings, seed=seed).patterns, settings)


def sample_patches(
    image: np.ndarray,
    maxima: tuple[np.ndarray, np.ndarray],
    settings: FingerprintSettings,
    *,
    seed: int,
) -> np.ndarray:
    """Draw a sample of fixed-width patches, so that a long song does not outvote the rest.

    `image` has shape (frames, rows), and `maxima` holds its candidates' frames and rows. The result
    has shape (patches, pixels or coefficients).
    """
    frames, rows = maxima
    # A maximum's random number follows from its place alone.
    frame_draws = np.random.default_rng([seed, 0]).random(len(image))
    row_draws = np.random.default_rng([seed, 1]).random(int(image.shape[1]))
    draws = (frame_draws[frames] + row_draws[rows]) % 1
    chosen = np.argsort(draws)[: EFFORTS[settings.clustered].patches_per_song]
    frames, rows, width = frames[chosen], rows[chosen], _width(settings)
    if settings.clustered != "coefficients":
        patches = patch_windows(image, width[0], settings.patch_rows, wrap=True)[frames, rows]
        return patches.reshape(len(frames), width[0] * settings.patch_rows)
    chunks = patch_coefficients(image, frames, rows, **bases(width, settings))
    return as_vectors(np.concatenate(list(chunks))[:, 0], settings)


def cluster(patches: np.ndarray, settings: FingerprintSettings, *, seed: int) -> Clusters:
    """Run k-means on patches of shape (patches, pixels or coefficients)."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    count, effort = settings.patterns, EFFORTS[settings.clustered]
    if len(patches) < count:
        raise TimechromaError(f"{len(patches)} patches are too few to learn {count} patterns")
    vectors: np.ndarray = patches.astype(effort.precision, copy=False)
    if settings.clustered == "unit_pixels":
        vectors = unit(vectors)

    def fit(start: np.ndarray, steps: int) -> KMeans:
        return KMeans(count, init=start, max_iter=steps, tol=0, algorithm="elkan").fit(vectors)

    # Each start cuts the patches into slices, by random directions from their mean.
    shape = (effort.starts, count, vectors.shape[1])
    starts = vectors.mean(axis=0) + 0.01 * unit(np.random.default_rng(seed).standard_normal(shape))
    # With several threads the sums, and so the centres, differ from run to run.
    with threadpool_limits(1):
        trials = sorted((fit(s, effort.trial_steps) for s in starts), key=lambda m: m.inertia_)
        finished = (fit(trial.cluster_centers_, 1000) for trial in trials[: effort.finalists])
        model = min(finished, key=lambda m: m.inertia_)
    by_size = np.argsort(-np.bincount(model.labels_, minlength=count), kind="stable")
    patterns = as_patterns(model.cluster_centers_[by_size], settings)
    return Clusters(patterns, np.argsort(by_size)[model.labels_])


def as_patterns(patches: np.ndarray, settings: FingerprintSettings) -> np.ndarray:
    """Turn sampled patches, or means of them, into vectors of shape (patches, length)."""
    patches = patches.astype(np.float32, copy=False)
    if settings.clustered == "coefficients":
        return unit(patches)
    time_basis, row_basis = bases(_width(settings), settings).values()
    pixels = patches.reshape(len(patches), -1, settings.patch_rows)
    return as_vectors((time_basis @ pixels @ row_basis.T).reshape(len(patches), -1), settings)


def _width(settings: FingerprintSettings) -> np.ndarray:
    """Return the width of the dictionary's patches in frames, shape (1,)."""
    return odd_frames(np.array([settings.pattern_seconds]), settings.frame_seconds)
