"""The share of candidates that are stable, under each reading that might give the paper's 40%."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from timechroma.analysis.image import time_chroma
from timechroma.analysis.maxima import candidates
from timechroma.analysis.patches import patch_coefficients, standardise, unit
from timechroma.analysis.settings import Settings
from timechroma.copies import Copy
from timechroma.paper.dictionary import cluster
from timechroma.paper.fingerprints import bases, odd_frames, scale_widths

CANDIDATES_SAMPLED = 6000
Describe = Callable[[np.ndarray], np.ndarray]


def stable_counts(
    samples: np.ndarray, truth: Sequence[Copy], settings: Settings, seed: int
) -> pd.DataFrame:
    """Each song's counts under each reading. The paper's text rules out those not `allowed`."""
    starts = [snippet.query_start for snippet in truth]
    songs = np.array([snippet.song for snippet in truth])
    tables = [
        pd.DataFrame(
            {
                "song": songs[np.searchsorted(starts, times, "right") - 1],
                "stable": stable,
                "candidates": 1,
            }
        )
        .groupby("song", as_index=False)
        .sum()
        .assign(reading=reading, allowed=allowed)
        for reading, allowed, times, stable in _readings(samples, settings, seed)
    ]
    return pd.concat(tables)


def longest_run(wins: np.ndarray) -> np.ndarray:
    """The most equal neighbours in each line."""
    run = longest = np.ones(len(wins), int)
    for same in (wins[:, 1:] == wins[:, :-1]).T:
        run = run * same + 1
        longest = np.maximum(longest, run)
    return longest


def _readings(
    samples: np.ndarray, settings: Settings, seed: int
) -> Iterator[tuple[str, bool, np.ndarray, np.ndarray]]:
    needed = settings.stable_share * settings.scales

    def varied(
        describe: Describe = standardise, **changes: float | str
    ) -> tuple[np.ndarray, np.ndarray]:
        times, correlation = _correlations(samples, replace(settings, **changes), describe, seed)  # type: ignore[arg-type]
        return times, _votes(correlation).max(axis=1) > needed

    times, correlation = _correlations(samples, settings, standardise, seed)
    votes = _votes(correlation)
    stable = votes.max(axis=1) > needed
    scale = correlation[np.arange(len(votes)), :, votes.argmax(axis=1)].argmax(axis=1)
    inside = (scale > 0) & (scale < settings.scales - 1)

    def changing_in_time(coefficients: np.ndarray) -> np.ndarray:
        return standardise(coefficients[..., settings.chroma_coefficients - 1 :])

    yield "Our reading", True, times, stable
    yield "Pixels are energies", True, *varied(pixel="energy")
    yield "Pixels are logarithms", True, *varied(pixel="log")
    yield (
        "Candidates are maxima of 3 × 3 pixels",
        True,
        *varied(peak_radius_seconds=1e-6, peak_radius_octaves=1e-6),
    )
    yield "The correlation keeps the DC value", True, *varied(unit)
    yield "It takes 4 × 4 coefficients", True, *varied(time_coefficients=4, chroma_coefficients=4)
    yield (
        "The widths that a pattern wins must adjoin",
        True,
        times,
        longest_run(correlation.argmax(axis=2)) > needed,
    )
    yield "The scale must not be the narrowest or the widest", False, times, stable & inside
    yield "One pattern must win every width", False, times, votes.max(axis=1) == settings.scales
    yield "Coefficients that are constant in time are dropped", False, *varied(changing_in_time)


def _correlations(
    samples: np.ndarray, settings: Settings, describe: Describe, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Some candidates' times, and their correlations, shape (points, widths, patterns)."""
    image = time_chroma(samples, settings)
    frames, rows = candidates(image, settings)
    chosen = np.random.default_rng(seed).permutation(len(frames))[:CANDIDATES_SAMPLED]

    def described(widths: np.ndarray) -> np.ndarray:
        chunks = patch_coefficients(image, frames[chosen], rows[chosen], **bases(widths, settings))
        return describe(np.concatenate(list(chunks)))

    width = odd_frames(np.array([settings.pattern_seconds]), settings.frame_seconds)
    patterns = cluster(described(width)[:, 0], settings.patterns, seed=seed)
    return frames[chosen] * settings.frame_seconds, described(scale_widths(settings)) @ patterns.T


def _votes(correlation: np.ndarray) -> np.ndarray:
    return (correlation.argmax(axis=2)[..., None] == np.arange(correlation.shape[2])).sum(axis=1)
