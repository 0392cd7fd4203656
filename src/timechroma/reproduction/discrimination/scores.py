"""Compute the rates of Table I, and the statistics of each method's database."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.paper.matching import passes_ratio_test
from timechroma.reproduction.discrimination.association import count_associations, published
from timechroma.reproduction.identification.identifying import Searched
from timechroma.scoring.uncertainty import share


def association_counts(
    search: Searched, attacks: Sequence[str], settings: Settings
) -> pd.DataFrame:
    """Count, for each attack and snippet, the matches that name a right song."""
    tables = []
    for attack in dict.fromkeys(attacks):
        pairs = search.neighbours[f"pairs@{attack}"]
        matched = passes_ratio_test(search.neighbours[f"angles@{attack}"], settings.angle_ratio)
        times, truth = np.ascontiguousarray(pairs["query_time"]), search.truth(attack)
        counts = count_associations(times, pairs["song"], matched, truth, search.names)
        tables.append(counts.assign(attack=attack))
    return pd.concat(tables)


def association_table(counts: pd.DataFrame, method: str) -> pd.DataFrame:
    """Give one method's rows of Table I, each beside the paper's figure."""
    return pd.DataFrame(
        {"attack": attack, **published(str(attack), method), **_rates(attack_counts)}
        for attack, attack_counts in counts.groupby("attack", sort=False)
    )


def density_table(
    database: Mapping, learned: Mapping[str, np.ndarray], *, selects_stable: bool
) -> pd.DataFrame:
    """Give the candidates and feature points in a second of the database's songs.

    `database` comes from `search_mashups`, and `learned` from `learning.learn`. Only a method that
    `selects_stable` points among those candidates has a stable share.
    """
    points = database["recall"]["database_points"]
    candidates, seconds = learned["candidates"].sum(), learned["seconds"].sum()
    density = {
        "candidates_per_second": candidates / seconds,
        "points_per_second": points / seconds,
        "stable_percent": 100 * points / candidates if selects_stable else np.nan,
        "extreme_scale_percent": database["extreme_scale_percent"],
    }
    return pd.DataFrame([density])


def _rates(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "matches", "correct"),
        **share(counts, "strict", "matches", "strict"),
        **share(counts, "matches", "points", "matched"),
        **counts[["points", "matches"]].sum().to_dict(),
        **share(counts, "nearest", "points", "nearest"),
        **share(counts, "nearest_strict", "points", "nearest_strict"),
        "songs": counts["song"].nunique(),
    }
