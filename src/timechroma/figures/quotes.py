"""The numbers and small tables that the reports quote."""

from collections.abc import Mapping

import pandas as pd

from timechroma.figures import table1
from timechroma.figures.names import MEASURES, point_name

MISSING = "(not measured)"


def signed(value: float, low: float, high: float) -> str:
    return f"{value:+.1f} ({low:+.1f} to {high:+.1f})".replace("-", "−")


class Quotes:
    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self.tables = tables

    def mean(self, table: str, column: str, form: str = "{:.1f}%", **where: object) -> str:
        """A column's mean over the lines that have these values."""
        rows = self.tables[table]
        for key, value in where.items():
            rows = rows[rows[key] == value]
        return MISSING if pd.isna(mean := rows[column].mean()) else form.format(mean)

    def rate(self, method: str, measure: str, kind: str = "scaling", span: str = "named") -> str:
        return self.mean("summary", "value", method=method, measure=measure, kind=kind, range=span)

    def claims(self, verdict: str) -> list[dict]:
        return self.tables["claims"].query("verdict == @verdict").to_dict("records")

    def verdicts(self) -> pd.DataFrame:
        shown = ["section", "claim", "published", "ours", "rule", "verdict"]
        return self.tables["claims"][shown].rename(columns=str.capitalize)

    def readings(self, claim: str) -> pd.DataFrame:
        rows = self.tables["readings"].query("claim == @claim").fillna({"unit": ""})
        lines = []
        for row in rows.itertuples():
            value, low, high = (
                f"{float(x):.{1 if row.unit else 3}f}" for x in (row.ours, row.low, row.high)
            )
            lines.append((row.reading, f"{value} ({low} to {high})".replace("-", "−"), row.verdict))
        return pd.DataFrame(lines, columns=["Reading", "Ours", "Verdict"])

    def overview(self) -> pd.DataFrame:
        """Each method's means over tempo, pitch and speed."""
        columns = {
            "per match": "Correct per match",
            "per point": "Correct per point",
            "song": "Songs identified",
        }
        lines = []
        for method, label in (
            self.tables["summary"].groupby("method", sort=False)["label"].first().items()
        ):
            rates = {
                name: f"{self.rate(method, measure)} ({self.rate(method, measure, span='whole')})"
                for measure, name in columns.items()
            }
            false = self.tables["identification"].query(
                "method == @method and attack != 'original'"
            )
            wrong = false["false_detections"].sum()
            line = {
                "Method": label,
                **{name: text for name, text in rates.items() if MISSING not in text},
            }
            lines.append(
                line | ({"False rows": f"{wrong} in {len(false)} mash-ups"} if len(false) else {})
            )
        return pd.DataFrame(lines)

    def table1(self) -> pd.DataFrame:
        return table1.wide(self.tables["table1"])

    def stable(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "Reading": row.reading,
                "Stable (%)": f"{row.stable_percent:.1f} "
                f"({row.stable_low:.1f} to {row.stable_high:.1f})",
                "The text allows it": "yes" if row.allowed else "no",
            }
            for row in self.tables["stable"].itertuples()
        )

    def ablation(self) -> pd.DataFrame:
        keys = {"reading": "Reading", "ours": "Ours", "alternative": "Alternative"}
        return pd.DataFrame(
            dict(zip(keys.values(), key, strict=True))
            | {MEASURES[r.measure]: signed(r.difference, r.low, r.high) for r in rows.itertuples()}
            for key, rows in self.tables["ablation"].groupby(list(keys), sort=False)
        )

    def points(self, points: list[str]) -> pd.DataFrame:
        """Some of a sweep's points, against the base point."""
        table = self.tables["sweep"].set_index(["point", "measure"])
        lines = []
        for point in points:
            own, line = table.loc[point], {"Setting": point_name(point)}
            for measure in ("true_positive_percent", "nearest_percent", "identification_percent"):
                line[MEASURES[measure]] = signed(
                    *own.loc[measure, ["difference", "difference_low", "difference_high"]]
                )
            for measure in ("core_seconds_per_hour", "points_per_second"):
                value, difference = own.loc[measure, ["value", "difference"]]
                line[MEASURES[measure]] = f"× {value / (value - difference):.2f}"
            lines.append(line)
        return pd.DataFrame(lines)

    def half_width(self, measure: str) -> str:
        """Of a sweep's median paired interval."""
        rows = self.tables["sweep"].query("measure == @measure and point != 'base'")
        half = ((rows["difference_high"] - rows["difference_low"]) / 2).median()
        return MISSING if pd.isna(half) else f"±{half:.1f}"
