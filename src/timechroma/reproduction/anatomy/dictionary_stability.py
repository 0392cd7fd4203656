"""How much does the dictionary depend on the songs, and how much on the seed of k-means?"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.dictionary import as_patterns, cluster

SUBSET_SONGS = 50


def stability(
    patches: Sequence[np.ndarray],
    dictionary: np.ndarray,
    settings: FingerprintSettings,
    seed: int,
    subsets: int,
) -> pd.DataFrame:
    """Tabulate each pattern's correlation with its partner in other dictionaries.

    `patches` has an array of shape (patches, pixels or coefficients) for each song, and
    `dictionary` has shape (patterns, length).

    Where the songs are `varied` the seed is the run's, and where the seed is, all songs are used.
    `fit_percent` is how well the other dictionary fits all patches, against the run's own.
    """
    random, all_patches = np.random.default_rng(seed), np.concatenate(patches)
    size = min(SUBSET_SONGS, max(1, len(patches) // 2))
    others = []
    for _ in range(subsets):
        chosen = np.concatenate([patches[i] for i in random.permutation(len(patches))[:size]])
        others.append(("songs", size, cluster(chosen, settings, seed=seed).patterns))
    for step in range(-(-subsets // 2)):
        others.append(
            ("seed", len(patches), cluster(all_patches, settings, seed=seed + 1 + step).patterns)
        )

    vectors = as_patterns(all_patches, settings)

    def fit(patterns: np.ndarray) -> float:
        return float((vectors @ patterns.T).max(axis=1).mean())

    rows = []
    for number, (varied, songs, other) in enumerate(others):
        correlation, fit_percent = (
            dictionary @ other.T,
            round(100 * fit(other) / fit(dictionary), 2),
        )
        for pattern, partner in zip(
            *linear_sum_assignment(correlation, maximize=True), strict=True
        ):
            rows.append(
                (
                    number,
                    songs,
                    pattern + 1,
                    round(float(correlation[pattern, partner]), 4),
                    varied,
                    fit_percent,
                )
            )
    columns = ["subset", "songs", "pattern", "correlation", "varied", "fit_percent"]
    return pd.DataFrame(rows, columns=columns).assign(clustered=settings.clustered)
