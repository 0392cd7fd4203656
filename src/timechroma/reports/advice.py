"""What a sweep's report says: which settings to use, and each point's gain and cost."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from timechroma.analysis.settings import SYMBOLS, Settings
from timechroma.figures.names import MEASURES, point_name, value_name
from timechroma.reports.cells import listed, number, span

FOUND = "identification_percent"
OTHER_GAINS = ("true_positive_percent", "nearest_percent")
COSTS = ("operations_per_second", "points_per_second")


class Advice:
    def __init__(self, tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]) -> None:
        self.table, self.base = tables["sweep"], run["config"]["method"]
        self.points = {
            str(point): rows.set_index("measure")
            for point, rows in self.table.groupby("point", sort=False)
        }

    @property
    def is_papers(self) -> bool:
        return all(self.base[key] == getattr(Settings(), key) for key in SYMBOLS.values())

    @property
    def has_too_few(self) -> bool:
        found = self.table.query("measure == @FOUND and role != 'base'")
        return bool(len(found) and found["gain_low"].isna().all())

    @property
    def base_found(self) -> str:
        """The mean of the base and its controls, from which gains are measured."""
        rows = self.table.query("measure == @FOUND and role not in ('base', 'control')")
        rows = rows if len(rows) else self.table.query("measure == @FOUND")
        return number((rows["value"] - rows["gain"]).mean(), 0)

    def best(self) -> dict[str, str] | None:
        """Of the points that surely identify more songs and lose nothing, the best."""
        sure = self.table.query(
            "measure == @FOUND and role != 'control' and verdict == 'better' and gain_low > 0"
        )
        if not len(sure):
            return None
        line = sure.loc[sure["gain"].idxmax()]
        own = self.points[line["point"]]
        return {
            "settings": self.settings(line["point"]),
            "change": point_name(line["point"]),
            "found": number(line["value"], 0),
            "gain": number(line["gain"]),
            "interval": span(line["gain_low"], line["gain_high"]),
            **{measure: _relative(own.loc[measure]) for measure in COSTS},
        }

    def settings(self, point: str = "base") -> str:
        """The paper's five values at a point, and whatever else it changes."""
        values = {symbol: self.base[key] for symbol, key in SYMBOLS.items()}
        values |= dict(part.split("=") for part in point.split(",") if "=" in part)
        if "held" in point.split(","):
            factor = self.points[point].loc["radius_factor", "value"]
            for key in ("peak_radius_seconds", "peak_radius_octaves"):
                values[key] = f"{factor * float(values.get(key, self.base[key])):.3g}"
        return listed([f"{key} = {value_name(value)}" for key, value in values.items()])

    def gains(self, *roles: str) -> pd.DataFrame:
        """The points that have these roles, the best first."""
        found, lines = self.table.query("measure == @FOUND and role in @roles"), []
        for point in found.sort_values("gain", ascending=False, kind="stable").itertuples():
            own = self.points[str(point.point)]
            lines.append(
                {"Setting": point_name(str(point.point))}
                | {MEASURES[FOUND]: number(point.gain, sign="+")}
                | {"Interval": span(point.gain_low, point.gain_high, sign="+")}
                | {MEASURES[key]: number(own.loc[key, "gain"], sign="+") for key in OTHER_GAINS}
                | {MEASURES[key]: f"× {_relative(own.loc[key])}" for key in COSTS}
                | {"Verdict": point.verdict}
            )
        return pd.DataFrame(lines)


def _relative(cost: pd.Series) -> str:
    return f"{cost['value'] / (cost['value'] - cost['difference']):.2f}"
