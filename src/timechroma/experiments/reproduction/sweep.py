"""A sweep's results: one line per point and measure, and the points in order of merit."""

from collections.abc import Mapping

import pandas as pd

from timechroma.analysis.settings import SYMBOLS
from timechroma.attacks.catalogue import ORIGINAL

# measure: (table, column). Values are means over the run's attacks.
MEASURES = {
    "maxima_kept_percent": ("study", "kept_percent"),
    "correlation_score": ("study", "correlation_score"),
    "true_positive_percent": ("robustness", "true_positive_percent"),
    "association_percent": ("table1", "strict_percent"),
    "identification_percent": ("identification", "song_percent"),
    "stable_percent": ("points", "stable_percent"),
}
RANKED_BY = ["true_positive_percent", "association_percent"]


def measures(
    point: str, settings: Mapping[str, object], tables: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """A point's lines, for the first method of the run. Bounds are means of the attacks' bounds."""
    symbols = {name: symbol for symbol, name in SYMBOLS.items()}
    named = {symbols.get(key, key): value for key, value in settings.items()}
    method = tables["table1"]["method"].iloc[0]
    lines = []
    for measure, (name, column) in MEASURES.items():
        table = tables[name]
        if "method" in table:
            table = table[table["method"] == method]
        if "attack" in table:
            table = table[table["attack"] != ORIGINAL]
        stem = column.rpartition("_")[0]
        value, low, high = table.reindex(columns=[column, f"{stem}_low", f"{stem}_high"]).mean()
        lines.append(
            {"point": point, **named, "measure": measure, "value": value, "low": low, "high": high}
        )
    return pd.DataFrame(lines)


def ranking(tidy: pd.DataFrame) -> pd.DataFrame:
    """One line per point, by true positive rate; song association breaks ties."""
    keys = list(tidy.columns.drop(["measure", "value", "low", "high"]))
    wide = tidy.pivot(index=keys, columns="measure", values="value")[list(MEASURES)]
    ranked = wide.sort_values(RANKED_BY, ascending=False).reset_index()
    ranked.insert(0, "rank", range(1, len(ranked) + 1))
    return ranked
