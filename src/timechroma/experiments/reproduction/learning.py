"""Learning a run's dictionary, and counting the candidates on the way."""

from collections.abc import Iterable

import numpy as np

from timechroma.analysis.maxima import candidates
from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.dictionary import cluster, sample_patches


def learn(
    images: Iterable[tuple[str, np.ndarray]], settings: FingerprintSettings, seed: int
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Each song's sampled patches; and the patterns, with the candidates and seconds seen."""
    patches, maxima, frames = {}, 0, 0
    for name, image in images:
        patches[name] = sample_patches(image, settings, seed=seed)
        maxima += len(candidates(image, settings)[0])
        frames += len(image)
    by_name = dict(sorted(patches.items()))  # the same order for any number of shards
    learned = {
        "patterns": cluster(np.concatenate(list(by_name.values())), settings.patterns, seed=seed),
        "candidates": np.array(maxima),
        "seconds": np.array(frames * settings.frame_seconds),
    }
    return by_name, learned
