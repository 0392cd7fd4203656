"""From one method's counts for each song to its lines of robustness.csv."""

import pandas as pd

from timechroma.attacks.catalogue import describe
from timechroma.scoring.uncertainty import share


def robustness_table(counts: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        describe(attack) | _rates(own) for attack, own in counts.groupby("attack", sort=False)
    )


def _rates(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "original_points", "true_positive"),
        **share(counts, "scaled", "correct", "correct_scale"),
        **share(counts, "correct_matches", "matches", "precision"),
        **counts[["original_points", "attacked_points", "matches", "correct"]].sum().to_dict(),
        **share(counts, "scaled_matches", "matches", "scaled_precision"),
        "songs": counts["song"].nunique(),
    }
