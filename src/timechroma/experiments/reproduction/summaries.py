"""From counts per song to the rows of the published tables."""

import pandas as pd

from timechroma.analysis.settings import SYMBOLS
from timechroma.experiments.scoring.uncertainty import share


def robustness_row(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "original_points", "true_positive"),
        **share(counts, "scaled", "correct", "correct_scale"),
        **share(counts, "correct_matches", "matches", "precision"),
        **counts[["original_points", "attacked_points", "matches", "correct"]].sum().to_dict(),
        **share(counts, "scaled_matches", "matches", "scaled_precision"),
        "songs": counts["song"].nunique(),
    }


def association_row(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "matches", "correct"),
        **share(counts, "strict", "matches", "strict"),
        **share(counts, "matches", "points", "matched"),
        **counts[["points", "matches"]].sum().to_dict(),
        **share(counts, "nearest", "points", "nearest"),
        **share(counts, "nearest_strict", "points", "nearest_strict"),
        "songs": counts["song"].nunique(),
    }


def study_table(counts: pd.DataFrame) -> pd.DataFrame:
    """One line for each setting of the parameter study."""
    keys = [symbol for symbol in SYMBOLS if symbol in counts]
    return pd.DataFrame(
        dict(zip(keys, values, strict=True))
        | share(own, "kept", "maxima", "kept")
        | share(own, "sum", "pairs", "correlation", unit="score")
        for values, own in counts.groupby(keys, sort=False)
    )


def stable_table(counts: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"reading": reading, "allowed": allowed, **share(own, "stable", "candidates", "stable")}
        for (reading, allowed), own in counts.groupby(["reading", "allowed"], sort=False)
    )
