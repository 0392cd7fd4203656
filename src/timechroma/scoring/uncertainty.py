"""Compute means with 95% intervals, by resampling songs.

Both ends of an interval are NaN where fewer than MIN_SONGS songs stand behind it.
"""

import math

import numpy as np
import pandas as pd

RESAMPLES = 1000
MIN_SONGS = 8
NORMAL_QUANTILE = 1.96
NOTHING = "nothing"  # A rate that was not measured has only this column.


def share(
    counts: pd.DataFrame, part: str, whole: str, name: str, *, unit: str = "percent"
) -> dict[str, float]:
    """Return Σ part / Σ whole as NAME_UNIT, NAME_low and NAME_high. `counts` has a song column."""
    by_song = counts.groupby("song")[[part, whole]].sum(min_count=1).to_numpy(float)
    scale, songs = 100 if unit == "percent" else 1, int((by_song[:, 1] > 0).sum())
    value = low = high = np.nan
    if by_song[:, 1].sum() > 0:
        value = scale * by_song[:, 0].sum() / by_song[:, 1].sum()
        if songs >= MIN_SONGS:
            draws = np.random.default_rng(0).integers(len(by_song), size=(RESAMPLES, len(by_song)))
            parts, wholes = by_song[draws].sum(axis=1).T
            low, high = scale * np.percentile(parts[wholes > 0] / wholes[wholes > 0], [2.5, 97.5])
    if unit == "percent" and _has_no_width(low, high):
        low, high = _wilson(value, songs)
    return {f"{name}_{unit}": value, f"{name}_low": low, f"{name}_high": high}


def resample(counts: pd.DataFrame, part: str, whole: str, by: str = "attack") -> pd.DataFrame:
    """Return Σ part / Σ whole in percent, with a column for each value of `by`.

    Row 0 holds the songs as they are, and each later row one resampling of them. Tables of the
    same songs get the same resamplings, so the difference of two results is paired.
    """
    sums = counts.groupby(["song", by])[[part, whole]].sum().astype(float).unstack(fill_value=0)
    if not len(sums):
        return pd.DataFrame({NOTHING: np.full(RESAMPLES + 1, np.nan)})
    even = np.ones(len(sums))
    weights = np.vstack(
        [even, np.random.default_rng(0).multinomial(len(sums), even / len(sums), RESAMPLES)]
    )
    if len(sums) < MIN_SONGS:
        weights[1:] = np.nan
    parts, wholes = (weights @ sums[column] for column in (part, whole))
    return 100 * parts / wholes.where(wholes > 0)


def mean_rate(counts: pd.DataFrame, part: str, whole: str) -> pd.Series:
    """Return the mean over the attacks of the rates that `resample` gives."""
    return resample(counts, part, whole).mean(axis=1)


def interval(resampled: pd.Series, songs: int = 0) -> tuple[float, float, float]:
    """Return the value and the ends of its 95% interval. For a percentage, give its `songs`."""
    value, (low, high) = float(resampled.iloc[0]), resampled.iloc[1:].quantile([0.025, 0.975])
    if songs and _has_no_width(low, high):
        low, high = _wilson(value, songs)
    return value, float(low), float(high)


def lead_interval(resampled: pd.Series, songs: int) -> tuple[float, float, float]:
    """Return a difference of two percentages, and the two ends of its 95% interval."""
    value, low, high = interval(resampled)
    if _has_no_width(low, high):
        _, unseen = _wilson(0, songs)  # This share of all songs may still differ.
        low, high = max(value - unseen, -100), min(value + unseen, 100)
    return value, low, high


def _has_no_width(low: float, high: float) -> bool:
    """Say whether an interval is a single value, as it is where all songs happen to agree."""
    return high - low < 1e-9


def _wilson(percent: float, songs: int) -> tuple[float, float]:
    """Return Wilson's interval in percent, with each song as one trial."""
    rate, added = min(percent / 100, 1), NORMAL_QUANTILE**2 / songs
    middle = rate + added / 2
    half = math.sqrt(added * rate * (1 - rate) + added**2 / 4)
    low, high = (100 * (middle + side * half) / (1 + added) for side in (-1, 1))
    return max(min(low, percent), 0), max(min(high, 100), percent)
