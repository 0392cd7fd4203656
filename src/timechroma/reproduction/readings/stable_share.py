"""The share of candidates that are stable, under each reading that might give the paper's 40%."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from timechroma.analysis.image import time_chroma
from timechroma.analysis.maxima import candidates
from timechroma.analysis.settings import FingerprintSettings
from timechroma.copies import Copy
from timechroma.paper.dictionary import learn_dictionary
from timechroma.paper.fingerprints import compare, select
from timechroma.reproduction.verdicts.readings import Reading, every_reading
from timechroma.scoring.uncertainty import share

CANDIDATES_SAMPLED = 6000
CHANGED_SETTINGS: dict[str, dict[str, Any]] = {
    "orders": {"dct_orders": "from_1"},
    "unit": {"clustered": "unit_pixels"},
    "small_maxima": {"peak_radius_seconds": 1e-6, "peak_radius_octaves": 1e-6},
}


class Judged(NamedTuple):
    """Some candidates' times, and their correlations, shape (widths, patterns, points)."""

    times: np.ndarray
    correlation: np.ndarray


def stable_counts(
    samples: np.ndarray,
    truth: Sequence[Copy],
    settings: FingerprintSettings,
    dictionaries: Mapping[FingerprintSettings, np.ndarray],
    seed: int,
) -> pd.DataFrame:
    """Return each song's counts under each reading. The paper rules out those not `allowed`.

    A reading that is not among the run's `dictionaries` learns its own from these snippets.
    """
    starts = [snippet.query_start for snippet in truth]
    songs = np.array([snippet.song for snippet in truth])
    tables = [
        pd.DataFrame({"song": songs[np.searchsorted(starts, times, "right") - 1], "stable": stable})
        .assign(candidates=1)
        .groupby("song", as_index=False)
        .sum()
        .assign(reading=reading, allowed=allowed)
        for reading, allowed, times, stable in _readings(
            samples, starts, settings, dictionaries, seed
        )
    ]
    return pd.concat(tables)


def stable_table(counts: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"reading": reading, "allowed": allowed, **share(rows, "stable", "candidates", "stable")}
        for (reading, allowed), rows in counts.groupby(["reading", "allowed"], sort=False)
    )


def longest_run(wins: np.ndarray) -> np.ndarray:
    """Return the longest run of one winner, shape (points,), in `wins`, shape (points, widths)."""
    run = longest = np.ones(len(wins), int)
    for same in (wins[:, 1:] == wins[:, :-1]).T:
        run = run * same + 1
        longest = np.maximum(longest, run)
    return longest


def _readings(
    samples: np.ndarray,
    starts: Sequence[float],
    settings: FingerprintSettings,
    dictionaries: Mapping[FingerprintSettings, np.ndarray],
    seed: int,
) -> Iterator[tuple[str, bool, np.ndarray, np.ndarray]]:
    def judged(*, shuffled: bool = False, **changes: Any) -> Judged:
        changed = replace(settings, **changes)
        return _judge(samples, starts, changed, dictionaries.get(changed), seed, shuffled=shuffled)

    def varied(**changes: Any) -> tuple[np.ndarray, np.ndarray]:
        times, correlation = judged(**changes)
        return times, select(correlation, settings.stable_share)[0]

    times, correlation = judged()
    stable, _, scale = select(correlation, settings.stable_share)
    run = longest_run(correlation.argmax(axis=1).T)
    inside = (scale > 0) & (scale < settings.scales - 1)
    on_coefficients = {"pixel": "magnitude", "clustered": "coefficients"}
    for reading in every_reading(CHANGED_SETTINGS):
        sampled = judged(**{k: v for key in reading for k, v in CHANGED_SETTINGS[key].items()})
        votes = select(sampled.correlation, settings.stable_share)[0]
        yield reading.name, True, sampled.times, votes
        adjoining = longest_run(sampled.correlation.argmax(axis=1).T)
        are_enough = adjoining > settings.stable_share * settings.scales
        yield Reading({*reading, "adjoining"}).name, True, sampled.times, are_enough
    yield "Pixels are magnitudes", False, *varied(pixel="magnitude")
    yield "Pixels are magnitudes, and k-means takes coefficients", False, *varied(**on_coefficients)
    yield "The scale must not be the narrowest or the widest", False, times, stable & inside
    yield "One pattern must win every width", False, times, run == settings.scales
    yield "Control: the primary reading, with the frames shuffled", False, *varied(shuffled=True)
    shuffled = varied(shuffled=True, dct_orders="from_1")
    yield "Control: orders 1 to 12, with the frames shuffled", False, *shuffled


def _judge(
    samples: np.ndarray,
    starts: Sequence[float],
    settings: FingerprintSettings,
    patterns: np.ndarray | None,
    seed: int,
    *,
    shuffled: bool,
) -> Judged:
    """Correlate a sample of the candidates with the patterns, at every width.

    Shuffling each snippet's frames leaves no width that fits the music better than another.
    """
    image = time_chroma(samples, settings, sample_rate=settings.sample_rate)
    random = np.random.default_rng(seed)
    snippets = np.split(image, [round(start / settings.frame_seconds) for start in starts[1:]])
    if patterns is None:
        patterns = learn_dictionary(snippets, settings, seed=seed)
    if shuffled:
        image = np.concatenate([random.permutation(snippet) for snippet in snippets])
    frames, rows = candidates(image, settings)
    chosen = random.permutation(len(frames))[:CANDIDATES_SAMPLED]
    chunks = compare(image, frames[chosen], rows[chosen], patterns, settings)
    correlation = np.concatenate([chunk.correlation for chunk in chunks], axis=2)
    return Judged(frames[chosen] * settings.frame_seconds, correlation)
