"""A sweep's results: one row per variant and measure, and the variants in order of merit.

Every variant is scored on the same songs, so its difference from the base is paired. That
difference leaves out the luck of the dictionary. A variant's *gain* includes it: it is taken from
the mean of the base and its reseeded controls, and its interval is widened by their spread and for
the number of variants that are compared. One measure, the songs identified, decides the verdict and
the order.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import t

from timechroma.analysis.settings import SYMBOLS
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.scoring.uncertainty import interval, mean_rate

Tables = Mapping[str, pd.DataFrame]

# measure: (table, part, whole). Values are means over the run's attacks.
RATES = {
    "maxima_kept_percent": ("song_study", "kept", "maxima"),
    "correlation_score": ("song_study", "sum", "pairs"),
    "true_positive_percent": ("song_snippets", "correct", "original_points"),
    "association_percent": ("song_association", "strict", "matches"),
    "identification_percent": ("song_identification", "found", "snippets"),
    "precision_percent": ("song_snippets", "correct_matches", "matches"),
    "nearest_percent": ("song_association", "nearest_strict", "points"),
}
# measure: table. These have no interval.
SINGLE_VALUES = {
    "stable_percent": "points",
    "points_per_second": "points",
    "core_seconds_per_hour": "study",
    "radius_factor": "study",
    "operations_per_second": "study",
}
# Rates per point can rise as points get fewer, while songs are lost. So they only break ties.
DECIDING = "identification_percent"
RANKED_BY = [DECIDING, "true_positive_percent"]
RANKING_COLUMNS = [
    "maxima_kept_percent", "correlation_score", "true_positive_percent", "association_percent",
    "identification_percent", "stable_percent", "precision_percent", "nearest_percent",
    "points_per_second", "core_seconds_per_hour", "radius_factor", "verdict",
    "operations_per_second",
]  # fmt: skip
# A variant is the base, a setting, the same with the points per second held, a setting that
# also has that form, or the base with another seed.
BASE, FREE, CONTROL = "base", "free", "control"


class ScoredVariant(NamedTuple):
    """A variant of a sweep, with its role, its settings and its resampled measures."""

    name: str
    role: str
    settings: Mapping[str, object]
    measures: Mapping[str, pd.Series]


def resampled_measures(tables: Tables, base_cost: float) -> dict[str, pd.Series]:
    """Return one variant's measures, for the first method of the run that can search.

    Its time is that of the base, times the ratio that it measured with both side by side.
    """
    study = tables["study"].assign(
        core_seconds_per_hour=base_cost * tables["study"]["relative_cost"]
    )
    tables = {**tables, "study": study}

    def attacked_rows(name: str) -> pd.DataFrame:
        table = tables[name] if "attack" in tables[name] else tables[name].assign(attack="all")
        return table[table["attack"] != ORIGINAL]

    rates = {
        name: mean_rate(attacked_rows(table), part, whole)
        for name, (table, part, whole) in RATES.items()
    }
    rates["correlation_score"] /= 100
    return rates | {
        name: pd.Series([attacked_rows(table)[name].iloc[0], np.nan])
        for name, table in SINGLE_VALUES.items()
    }


def tidy_table(variants: Sequence[ScoredVariant], base: ScoredVariant) -> pd.DataFrame:
    """Return a row for each variant and measure. A control too is judged against the others."""
    references = [base, *(variant for variant in variants if variant.role == CONTROL)]
    comparisons = max(sum(variant.role != BASE for variant in variants), 1)
    symbols, rows = {name: symbol for symbol, name in SYMBOLS.items()}, []
    for variant in variants:
        others = [reference for reference in references if reference.name != variant.name] or [base]
        gains = {
            name: gain(rate, [other.measures[name] for other in others], comparisons)
            for name, rate in variant.measures.items()
        }
        judged = "level" if variant.role == BASE else verdict(gains[DECIDING])
        named = {symbols.get(key, key): value for key, value in variant.settings.items()}
        for name, rate in variant.measures.items():
            values = (*_with_width(rate), *_with_width(rate - base.measures[name]))
            columns = ["value", "low", "high", "difference", "difference_low", "difference_high"]
            rows.append(
                {"point": variant.name, **named, "measure": name}
                | dict(zip(columns, values, strict=True))
                | dict(zip(("gain", "gain_low", "gain_high"), gains[name], strict=True))
                | {"role": variant.role, "verdict": judged}
            )
    return pd.DataFrame(rows)


def _with_width(resampled: pd.Series) -> tuple[float, float, float]:
    value, low, high = interval(resampled)
    return (value, low, high) if low < high else (value, np.nan, np.nan)


def gain(
    resampled: pd.Series, references: Sequence[pd.Series], comparisons: int
) -> tuple[float, float, float]:
    """Return the lead over the references' mean, with a joint 95% interval for all comparisons.

    It adds the variance among the songs to that among the seeds (Welch), with Bonferroni's level.
    There is none where the songs or the seeds are too few to give one within ±100 points.
    """
    runs, count = pd.concat(references, axis=1), len(references)
    lead = resampled - runs.mean(axis=1)
    by_seeds = runs.iloc[0].var() * (1 + 1 / count) if count > 1 else 0.0
    variance = lead.iloc[1:].var() + by_seeds
    freedom = (count - 1) * (variance / by_seeds) ** 2 if by_seeds > 0 else np.inf
    margin = t.isf(0.025 / comparisons, freedom) * np.sqrt(variance)
    if not 0 < margin < 100 - abs(lead[0]):
        margin = np.nan
    return lead[0], lead[0] - margin, lead[0] + margin


def verdict(songs_gained: tuple[float, float, float]) -> str:
    """Judge a variant by the interval of its gain in songs identified."""
    _, low, high = songs_gained
    if np.isnan(low):
        return "too few"
    return "better" if low > 0 else "worse" if high < 0 else "level"


def ranking(tidy: pd.DataFrame) -> pd.DataFrame:
    """Return one row per setting, by the songs identified. The true positive rate breaks ties.

    A setting that has a held form is ranked by that.
    """
    tidy = tidy[~tidy["role"].isin([FREE, CONTROL])]
    keys = list(tidy.columns[: tidy.columns.get_loc("measure")])
    wide = tidy.pivot(index=keys, columns="measure", values="value")
    ranked = wide.sort_values(RANKED_BY, ascending=False).reset_index()
    ranked["rank"] = range(1, len(ranked) + 1)
    ranked["verdict"] = ranked["point"].map(tidy.groupby("point")["verdict"].first())
    return ranked[["rank", *keys, *RANKING_COLUMNS]]
