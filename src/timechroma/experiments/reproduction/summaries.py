"""From counts per song to the rows of the published tables."""

import pandas as pd

from timechroma.experiments.scoring.uncertainty import share


def robustness_row(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "original_points", "true_positive"),
        **share(counts, "scaled", "correct", "correct_scale"),
        **share(counts, "correct_matches", "matches", "precision"),
        **counts[["original_points", "attacked_points", "matches", "correct"]].sum().to_dict(),
    }


def association_row(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "matches", "correct"),
        **share(counts, "strict", "matches", "strict"),
        **share(counts, "matches", "points", "matched"),
        **counts[["points", "matches"]].sum().to_dict(),
    }
