"""Means with 95% intervals, from resampling songs."""

import numpy as np
import pandas as pd

RESAMPLES = 1000
NOTHING = "nothing"  # the one column of a rate that was not measured


def share(
    counts: pd.DataFrame, part: str, whole: str, name: str, *, unit: str = "percent"
) -> dict[str, float]:
    """Σ part / Σ whole as NAME_UNIT, with NAME_low and NAME_high. `counts` has a song column."""
    by_song = counts.groupby("song")[[part, whole]].sum(min_count=1).to_numpy(float)
    scale = 100 if unit == "percent" else 1
    value = low = high = np.nan
    if len(by_song) and by_song[:, 1].sum() > 0:
        value = scale * by_song[:, 0].sum() / by_song[:, 1].sum()
        draws = np.random.default_rng(0).integers(len(by_song), size=(RESAMPLES, len(by_song)))
        parts, wholes = by_song[draws].sum(axis=1).T
        low, high = scale * np.percentile(parts[wholes > 0] / wholes[wholes > 0], [2.5, 97.5])
        if unit == "percent":
            low, high = _with_doubt(value, low, high, (by_song[:, 1] > 0).sum())
    return {f"{name}_{unit}": value, f"{name}_low": low, f"{name}_high": high}


def resample(counts: pd.DataFrame, part: str, whole: str, by: str = "attack") -> pd.DataFrame:
    """Σ part / Σ whole in percent, with a column for each value of `by`.

    Line 0 holds the songs as they are, and each later line one resampling of them. Tables of the
    same songs get the same resamplings, so the difference of two results is paired.
    """
    sums = counts.groupby(["song", by])[[part, whole]].sum().astype(float).unstack(fill_value=0)
    if not len(sums):
        return pd.DataFrame({NOTHING: np.full(RESAMPLES + 1, np.nan)})
    even = np.ones(len(sums))
    weights = np.vstack(
        [even, np.random.default_rng(0).multinomial(len(sums), even / len(sums), RESAMPLES)]
    )
    parts, wholes = (weights @ sums[column] for column in (part, whole))
    return 100 * parts / wholes.where(wholes > 0)


def mean_rate(counts: pd.DataFrame, part: str, whole: str) -> pd.Series:
    """As `resample`, with the mean over the attacks."""
    return resample(counts, part, whole).mean(axis=1)


def interval(resampled: pd.Series, songs: int = 0) -> tuple[float, float, float]:
    """The value, and the two ends of its 95% interval. For a percentage, give its `songs`."""
    value, (low, high) = float(resampled.iloc[0]), resampled.iloc[1:].quantile([0.025, 0.975])
    return value, *_with_doubt(value, float(low), float(high), songs)


def _with_doubt(value: float, low: float, high: float, songs: int) -> tuple[float, float]:
    """Resampling finds no doubt where all songs give 0 or 100%. Wilson's interval does."""
    if not songs or round(value, 9) not in (0, 100) or high - low > 1e-9:
        return low, high
    doubt = 100 * 1.96**2 / (songs + 1.96**2)
    return max(value - doubt, 0), min(value + doubt, 100)
