"""From the counts of each song and attack to the rates of figures 4 to 7."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from timechroma.attacks.catalogue import describe
from timechroma.common.files import PathLike, read_json
from timechroma.errors import TimechromaError
from timechroma.scoring.tables import labelled
from timechroma.scoring.uncertainty import share


def song_counts(
    files: Iterable[PathLike], labels: Mapping[str, str], attacks: Sequence[str]
) -> pd.DataFrame:
    """Join the files of the rule match_songs. A method's unfinished songs are left out."""
    counts = pd.DataFrame(row for path in files for row in read_json(path))
    if len(counts):
        counts = counts[
            counts.groupby(["method", "song"])["attack"].transform("size") == len(attacks)
        ]
    if not set(labels) <= set(counts.get("method", ())):
        raise TimechromaError("the robustness experiment has finished no song with every method")
    # The order must be the same for any number of batches.
    counts = counts.assign(rank=counts["attack"].map(attacks.index)).sort_values(["song", "rank"])
    return pd.concat(
        labelled(counts[counts["method"] == name].drop(columns=["method", "rank"]), name, label)
        for name, label in labels.items()
    )


def robustness_table(counts: pd.DataFrame) -> pd.DataFrame:
    """Give each method's rates under each attack, on the songs that all methods have."""
    is_shared = counts.groupby("song")["method"].transform("nunique") == counts["method"].nunique()
    return pd.DataFrame(
        {"method": method, "label": label} | describe(attack) | _rates(attack_counts)
        for (method, label), rows in counts[is_shared].groupby(["method", "label"], sort=False)
        for attack, attack_counts in rows.groupby("attack", sort=False)
    )


def _rates(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "original_points", "true_positive"),
        **share(counts, "scaled", "correct", "correct_scale"),
        **share(counts, "correct_matches", "matches", "precision"),
        **counts[["original_points", "attacked_points", "matches", "correct"]].sum().to_dict(),
        **share(counts, "scaled_matches", "matches", "scaled_precision"),
        "songs": counts["song"].nunique(),
        **share(counts, "matches", "attacked_points", "matched"),
    }
