"""Means with 95% intervals, from resampling songs."""

import numpy as np
import pandas as pd

RESAMPLES = 1000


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
    return {f"{name}_{unit}": value, f"{name}_low": low, f"{name}_high": high}
