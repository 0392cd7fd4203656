"""What a sweep's report says: which settings to use, and each variant's gain and cost."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from timechroma.analysis.settings import SYMBOLS, Settings
from timechroma.figures.names import MEASURES, value_name, variant_name
from timechroma.reports.cells import listed, number, span

IDENTIFIED = "identification_percent"
OTHER_GAINS = ("true_positive_percent", "nearest_percent")
COSTS = ("operations_per_second", "points_per_second")


class Advice:
    def __init__(self, tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]) -> None:
        self.table, self.base = tables["sweep"], run["config"]["method"]
        self.variants = {
            str(variant): rows.set_index("measure")
            for variant, rows in self.table.groupby("point", sort=False)
        }

    @property
    def is_papers(self) -> bool:
        return all(self.base[key] == getattr(Settings(), key) for key in SYMBOLS.values())

    @property
    def has_too_few(self) -> bool:
        identified = self.table.query("measure == @IDENTIFIED and role != 'base'")
        return bool(len(identified) and identified["gain_low"].isna().all())

    @property
    def base_found(self) -> str:
        """This is the mean of the base and its controls, from which gains are measured."""
        rows = self.table.query("measure == @IDENTIFIED and role not in ('base', 'control')")
        rows = rows if len(rows) else self.table.query("measure == @IDENTIFIED")
        return number((rows["value"] - rows["gain"]).mean(), 0)

    def best(self) -> dict[str, str] | None:
        """Describe the best of the variants that surely identify more songs and lose nothing."""
        sure = self.table.query(
            "measure == @IDENTIFIED and role != 'control' and verdict == 'better' and gain_low > 0"
        )
        if not len(sure):
            return None
        row = sure.loc[sure["gain"].idxmax()]
        measures = self.variants[row["point"]]
        return {
            "settings": self.settings(row["point"]),
            "change": variant_name(row["point"]),
            "found": number(row["value"], 0),
            "gain": number(row["gain"]),
            "interval": span(row["gain_low"], row["gain_high"]),
            **{measure: _relative(measures.loc[measure]) for measure in COSTS},
        }

    def settings(self, variant: str = "base") -> str:
        """List a variant's values of the paper's five settings, and whatever else it changes."""
        values = {symbol: self.base[key] for symbol, key in SYMBOLS.items()}
        values |= dict(part.split("=") for part in variant.split(",") if "=" in part)
        if "held" in variant.split(","):
            factor = self.variants[variant].loc["radius_factor", "value"]
            for key in ("peak_radius_seconds", "peak_radius_octaves"):
                values[key] = f"{factor * float(values.get(key, self.base[key])):.3g}"
        return listed([f"{key} = {value_name(value)}" for key, value in values.items()])

    def gains(self, *roles: str) -> pd.DataFrame:
        """Tabulate the variants that have these roles, the best first."""
        identified, rows = self.table.query("measure == @IDENTIFIED and role in @roles"), []
        for row in identified.sort_values("gain", ascending=False, kind="stable").itertuples():
            measures = self.variants[str(row.point)]
            rows.append(
                {"Setting": variant_name(str(row.point))}
                | {MEASURES[IDENTIFIED]: number(row.gain, sign="+")}
                | {"Interval": span(row.gain_low, row.gain_high, sign="+")}
                | {
                    MEASURES[key]: number(measures.loc[key, "gain"], sign="+")
                    for key in OTHER_GAINS
                }
                | {MEASURES[key]: f"× {_relative(measures.loc[key])}" for key in COSTS}
                | {"Verdict": row.verdict}
            )
        return pd.DataFrame(rows)


def _relative(cost: pd.Series) -> str:
    return f"{cost['value'] / (cost['value'] - cost['difference']):.2f}"
