"""The numbers and small tables that the reports quote."""

from collections.abc import Mapping

import pandas as pd

from timechroma.figures import table1
from timechroma.figures.names import MEASURES, point_name

MISSING = "(not measured)"
DECIDING = ("true_positive_percent", "nearest_percent", "identification_percent")


def signed(value: float, low: float, high: float) -> str:
    return f"{value:+.1f} ({low:+.1f} to {high:+.1f})".replace("-", "−")


def robustness_songs(table: pd.DataFrame, config: Mapping) -> str:
    """How many songs each method's robustness was measured on."""
    seconds = config["clip_seconds"]
    unit = f"songs, {seconds:g} s of each" if seconds else "whole songs"
    counts = table.groupby("label", sort=False)["songs"].max()
    if counts.nunique() < 2:
        return f"{counts.max()} {unit}."
    return f"{counts.idxmax()}: {counts.max()} {unit}. The other methods: {counts.min()} of them."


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

    def paired(self) -> pd.DataFrame:
        """Each method's robustness on the same songs, and its lead over the first method."""
        columns = {
            "per match": "Correct per match",
            "per match, with the scale": "With the scale too",
            "per point": "Correct per point",
        }
        table = self.tables["paired"].query("kind == 'scaling' and range == 'named'")
        first = table["method"].iloc[0] if len(table) else ""
        return pd.DataFrame(
            {"Method": label}
            | {
                columns[row.measure]: f"{row.value:.1f}"
                + f"; {signed(row.difference, row.low, row.high)}" * (row.method != first)
                for row in rows.itertuples()
                if row.measure in columns
            }
            for label, rows in table.groupby("label", sort=False)
        )

    def identified(self, method: str, *kinds: str) -> str:
        """The mean song rate over the whole grid of these kinds of attack."""
        table = self.tables["identification"]
        rates = table.loc[(table["method"] == method) & table["kind"].isin(kinds), "song_percent"]
        return "" if pd.isna(rates.mean()) else f"{rates.mean():.1f}"

    def systems(self) -> pd.DataFrame:
        table, lines = self.tables["identification"], []
        others = set(table["kind"]) - {"original", "tempo", "pitch", "speed"}
        groups = {"Unattacked": ["original"], "Tempo": ["tempo"], "Pitch": ["pitch"]}
        for method, rows in table.groupby("method", sort=False):
            kinds = groups | {"Speed": ["speed"], "Other attacks": list(others)}
            lines.append(
                {"System": rows["label"].iloc[0]}
                | {name: self.identified(str(method), *own) for name, own in kinds.items()}
                | {"False rows": f"{rows['false_detections'].sum():.0f}"}
            )
        return pd.DataFrame(lines)

    def costs(self) -> pd.DataFrame:
        columns = {
            "index_core_seconds": "Indexing (core-seconds)",
            "search_core_seconds": "Searching (core-seconds)",
            "peak_megabytes": "Peak memory (MB)",
            "index_megabytes": "Index (MB)",
        }
        table = self.tables["systems"]
        numbers = table[list(columns)].map("{:,.0f}".format, na_action="ignore")
        names = table[["label", "version"]].set_axis(["System", "Version"], axis=1)
        return names.join(numbers.rename(columns=columns))

    def follows_paper(self, method: str) -> str:
        """How Table I's rows without the ratio test correlate with the published ones."""
        rows = self.tables["table1"].query("method == @method").dropna(subset="published_percent")
        if len(rows) < 3 or rows["nearest_percent"].nunique() < 2:
            return MISSING
        return f"{rows['nearest_percent'].corr(rows['published_percent']):.2f}"

    def table1_nearest(self) -> pd.DataFrame:
        return table1.nearest(self.tables["table1"])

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

    def ablation(self, group: str) -> pd.DataFrame:
        keys = {"reading": "Reading", "ours": "Ours", "alternative": "Alternative"}
        return pd.DataFrame(
            dict(zip(keys.values(), key, strict=True))
            | {MEASURES[r.measure]: signed(r.difference, r.low, r.high) for r in rows.itertuples()}
            for key, rows in self.tables["ablation"]
            .query("group == @group")
            .groupby(list(keys), sort=False)
        )

    def points(
        self, verdict: str | None = None, roles: tuple = ("setting", "held")
    ) -> pd.DataFrame:
        """A sweep's points of these roles, all or with one verdict, against the controls' mean."""
        table = self.tables["sweep"].query("role in @roles")
        lines = []
        for point, rows in table.groupby("point", sort=False):
            if verdict not in (None, rows["verdict"].iloc[0]):
                continue
            own, line = rows.set_index("measure"), {"Setting": point_name(str(point))}
            for measure in DECIDING:
                line[MEASURES[measure]] = signed(
                    *own.loc[measure, ["gain", "gain_low", "gain_high"]]
                )
            for measure in ("core_seconds_per_hour", "points_per_second"):
                value, difference = own.loc[measure, ["value", "difference"]]
                line[MEASURES[measure]] = f"× {value / (value - difference):.2f}"
            lines.append(line | ({} if verdict else {"Verdict": rows["verdict"].iloc[0]}))
        return pd.DataFrame(lines)

    def half_width(self, measure: str) -> str:
        """Of a sweep's median interval."""
        rows = self.tables["sweep"].query("measure == @measure and point != 'base'")
        half = ((rows["gain_high"] - rows["gain_low"]) / 2).median()
        return MISSING if pd.isna(half) else f"±{half:.1f}"
