"""The dictionary of patterns, learned by k-means from patches about local maxima.

Patches are clustered as standardised DCT coefficients, the form in which the method compares
them. Raw pixels would be grouped by loudness.

Another processor rounds differently, and may find one maximum more. So that it still learns the
same patterns, neither the sample nor the starts depend on the number or the order of the patches.
"""

from collections.abc import Iterable

import numpy as np

from timechroma.analysis.maxima import candidates
from timechroma.analysis.patches import patch_coefficients, standardise, unit
from timechroma.analysis.settings import FingerprintSettings
from timechroma.errors import TimechromaError
from timechroma.paper.fingerprints import bases, odd_frames

PATCHES_PER_SONG = 400
STARTS = 24
TRIAL_STEPS = 30  # of every start; only the most promising are followed to the end
FINALISTS = 3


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
    # A maximum's lot follows from its place alone.
    of_frame = np.random.default_rng([seed, 0]).random(len(image))
    of_row = np.random.default_rng([seed, 1]).random(int(image.shape[1]))
    chosen = np.argsort((of_frame[frames] + of_row[rows]) % 1)[:PATCHES_PER_SONG]
    width = odd_frames(np.array([settings.pattern_seconds]), settings.frame_seconds)
    chunks = patch_coefficients(image, frames[chosen], rows[chosen], **bases(width, settings))
    return standardise(np.concatenate(list(chunks))[:, 0])


def cluster(patches: np.ndarray, patterns: int, *, seed: int) -> np.ndarray:
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    if len(patches) < patterns:
        raise TimechromaError(f"{len(patches)} patches are too few to learn {patterns} patterns")
    patches = patches.astype(float)

    def fit(start: np.ndarray, steps: int) -> KMeans:
        return KMeans(patterns, init=start, max_iter=steps, tol=0, algorithm="elkan").fit(patches)

    # Each start cuts the patches into slices, by random directions from their mean.
    directions = np.random.default_rng(seed).standard_normal((STARTS, patterns, patches.shape[1]))
    starts = patches.mean(axis=0) + 0.01 * unit(directions)
    # With several threads the sums, and so the centres, differ from run to run.
    with threadpool_limits(1):
        trials = sorted((fit(start, TRIAL_STEPS) for start in starts), key=lambda m: m.inertia_)
        finished = (fit(trial.cluster_centers_, 1000) for trial in trials[:FINALISTS])
        model = min(finished, key=lambda m: m.inertia_)
    sizes = np.bincount(model.labels_, minlength=patterns)
    return unit(model.cluster_centers_[np.argsort(-sizes, kind="stable")].astype(np.float32))
