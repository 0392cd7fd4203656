"""The dictionary of patterns, learned by k-means from patches about local maxima.

Patches are clustered as standardised DCT coefficients, the form in which the method compares
them. Raw pixels would be grouped by loudness.
"""

from collections.abc import Iterable

import numpy as np

from timechroma.analysis.maxima import candidates
from timechroma.analysis.patches import patch_coefficients, standardise, unit
from timechroma.analysis.settings import FingerprintSettings
from timechroma.errors import TimechromaError
from timechroma.paper.fingerprints import bases, odd_frames

PATCHES_PER_SONG = 400


def learn_dictionary(
    images: Iterable[np.ndarray], settings: FingerprintSettings | None = None, *, seed: int = 0
) -> np.ndarray:
    """The c patterns of some songs' images, shape (c, q × r − 1), commonest first."""
    settings = settings or FingerprintSettings()
    patches = [sample_patches(image, settings, seed=seed) for image in images]
    return cluster(np.concatenate(patches), settings.patterns, seed=seed)


def sample_patches(image: np.ndarray, settings: FingerprintSettings, *, seed: int) -> np.ndarray:
    """A random sample of fixed-width patches, so that a long song does not outvote the rest."""
    frames, rows = candidates(image, settings)
    chosen = np.random.default_rng(seed).permutation(len(frames))[:PATCHES_PER_SONG]
    width = odd_frames(np.array([settings.pattern_seconds]), settings.frame_seconds)
    chunks = patch_coefficients(image, frames[chosen], rows[chosen], **bases(width, settings))
    return standardise(np.concatenate(list(chunks))[:, 0])


def cluster(patches: np.ndarray, patterns: int, *, seed: int) -> np.ndarray:
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    if len(patches) < patterns:
        raise TimechromaError(f"{len(patches)} patches are too few to learn {patterns} patterns")
    # With several threads the sums, and so the centres, differ from run to run.
    with threadpool_limits(1):
        model = KMeans(patterns, n_init=4, random_state=seed).fit(patches)
    sizes = np.bincount(model.labels_, minlength=patterns)
    return unit(model.cluster_centers_[np.argsort(-sizes, kind="stable")].astype(np.float32))
