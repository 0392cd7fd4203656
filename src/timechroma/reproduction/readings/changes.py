"""Record each change to the method with its counts, and tabulate what it is worth."""

from typing import NamedTuple

import pandas as pd

from timechroma.scoring.uncertainty import lead_interval, mean_rate

IDEA, READING = "idea", "reading"
# Each measure is the ratio of two counts, which are its part and its whole.
MEASURES = {
    "precision_percent": ("correct_matches", "matches"),
    "true_positive_percent": ("correct", "original_points"),
    "scale_percent": ("scaled", "correct"),
    "identification_percent": ("found", "snippets"),
    "false_percent": ("false", "snippets"),
    "scaled_precision_percent": ("scaled_matches", "matches"),
    "ratio_identification_percent": ("ratio_found", "snippets"),
}
COUNTED = list(dict.fromkeys(column for pair in MEASURES.values() for column in pair))


class Change(NamedTuple):
    reading: str
    ours: str
    alternative: str
    group: str = READING

    def counted(self, before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
        """Return a row for each side, song and attack. Counts that were not made are empty."""
        sides = pd.concat([before.assign(side="ours"), after.assign(side="alternative")])
        sums = sides.reindex(columns=["side", "song", "attack", *COUNTED]).groupby(
            ["side", "song", "attack"], as_index=False
        )
        return sums.sum(min_count=1).assign(**self._asdict())


def ablation_table(counts: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each change and each counted measure, with the paired difference."""
    rows = []
    for _, change_counts in counts.groupby(list(Change._fields), sort=False):
        change, songs = change_counts.iloc[0], change_counts["song"].nunique()
        for measure, (part, whole) in MEASURES.items():
            if change_counts[part].notna().any():
                base, changed = (
                    mean_rate(change_counts[change_counts["side"] == side], part, whole)
                    for side in ("ours", "alternative")
                )
                difference, low, high = lead_interval(changed - base, songs)
                rows.append(
                    change[["reading", "ours", "alternative"]].to_dict()
                    | {"measure": measure, "songs": songs, "base": base[0], "value": changed[0]}
                    | {"difference": difference, "low": low, "high": high}
                    | {"group": change["group"]}
                )
    return pd.DataFrame(rows)
