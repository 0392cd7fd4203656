"""Learn a variant's dictionary from the database's songs."""

from collections.abc import Iterable

import numpy as np

from timechroma.analysis.image import to_pixels
from timechroma.analysis.maxima import candidates
from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.dictionary import cluster, sample_patches

Arrays = dict[str, np.ndarray]


def learn(
    images: Iterable[tuple[str, np.ndarray]], settings: FingerprintSettings, seed: int
) -> tuple[Arrays, Arrays]:
    """Return each song's sampled patches, and the content of the dictionary's file.

    `images` holds each song's name and its energies, shape (frames, rows). The file has the
    `patterns`, shape (c, fingerprint length), and `members`, shape (songs, c), which counts each
    song's patches in each cluster. It also has each song's `candidates` and `seconds`.
    """
    patches, counts, seconds = {}, {}, {}
    for name, energy in images:
        image = to_pixels(energy, settings.pixel)
        maxima = candidates(image, settings)
        patches[name] = sample_patches(image, maxima, settings, seed=seed)
        counts[name], seconds[name] = len(maxima[0]), len(image) * settings.frame_seconds
    names = sorted(patches)  # The order must be the same for any number of shards.
    clusters = cluster(np.concatenate([patches[name] for name in names]), settings, seed=seed)
    members = np.zeros((len(names), settings.patterns), int)
    song_of_patch = np.repeat(np.arange(len(names)), [len(patches[name]) for name in names])
    np.add.at(members, (song_of_patch, clusters.labels), 1)
    return {name: patches[name] for name in names}, {
        "patterns": clusters.patterns,
        "members": members,
        "candidates": np.array([counts[name] for name in names]),
        "seconds": np.array([seconds[name] for name in names]),
    }
