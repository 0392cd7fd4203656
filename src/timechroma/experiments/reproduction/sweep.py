"""A sweep's results: one line per point and measure, and the points in order of merit.

Every point is scored on the same songs, so its difference from the base point is paired.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from timechroma.analysis.settings import SYMBOLS
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.experiments.scoring.uncertainty import interval, mean_rate

Tables = Mapping[str, pd.DataFrame]

# measure: (table, part, whole). Values are means over the run's attacks.
RATES = {
    "maxima_kept_percent": ("song_study", "kept", "maxima"),
    "correlation_score": ("song_study", "sum", "pairs"),
    "true_positive_percent": ("song_robustness", "correct", "original_points"),
    "association_percent": ("song_association", "strict", "matches"),
    "identification_percent": ("song_identification", "found", "snippets"),
    "precision_percent": ("song_robustness", "correct_matches", "matches"),
    "nearest_percent": ("song_association", "nearest_strict", "points"),
}
# measure: table. These have no interval.
SINGLE_VALUES = {
    "stable_percent": "points",
    "points_per_second": "points",
    "core_seconds_per_hour": "study",
}
RANKED_BY = ["true_positive_percent", "association_percent"]
RANKING_BEGINS = [*list(RATES)[:5], "stable_percent"]


def resampled_measures(tables: Tables) -> dict[str, pd.Series]:
    """One point's measures, for the first method of the run that can search."""
    method = tables["points"]["method"].iloc[0]

    def own(name: str) -> pd.DataFrame:
        table = tables[name] if "attack" in tables[name] else tables[name].assign(attack="all")
        return table[(table.get("method", method) == method) & (table["attack"] != ORIGINAL)]

    rates = {
        name: mean_rate(own(table), part, whole) for name, (table, part, whole) in RATES.items()
    }
    rates["correlation_score"] /= 100
    return rates | {
        name: pd.Series([own(table)[name].iloc[0], np.nan]) for name, table in SINGLE_VALUES.items()
    }


def measures(
    point: str,
    settings: Mapping[str, object],
    own: Mapping[str, pd.Series],
    base: Mapping[str, pd.Series],
) -> pd.DataFrame:
    """A point's lines, from its resampled measures and those of the base point."""
    symbols = {name: symbol for symbol, name in SYMBOLS.items()}
    named = {symbols.get(key, key): value for key, value in settings.items()}
    columns = ["measure", "value", "low", "high", "difference", "difference_low", "difference_high"]
    return pd.DataFrame(
        {"point": point, **named}
        | dict(zip(columns, (name, *interval(rate), *interval(rate - base[name])), strict=True))
        for name, rate in own.items()
    )


def ranking(tidy: pd.DataFrame) -> pd.DataFrame:
    """One line per point, by true positive rate; song association breaks ties."""
    keys = list(tidy.columns[: tidy.columns.get_loc("measure")])
    order = list(dict.fromkeys([*RANKING_BEGINS, *RATES, *SINGLE_VALUES]))
    wide = tidy.pivot(index=keys, columns="measure", values="value")[order]
    ranked = wide.sort_values(RANKED_BY, ascending=False).reset_index()
    ranked.insert(0, "rank", range(1, len(ranked) + 1))
    return ranked
