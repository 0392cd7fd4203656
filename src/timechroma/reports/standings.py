"""What the page of a test set says: each system's measures, side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from timechroma.reports.cells import number, span
from timechroma.testbed.plots.systems import ALL

HIT_HEADINGS = {
    "top1_percent": "Hit at 1",
    "top10_percent": "Hit at 10",
    "exact1_percent": "Exact at 1",
    "near1_percent": "Near at 1",
    "map_percent": "Mean average precision",
}
COST_HEADINGS = {
    "index_core_seconds": "Indexing (core-s)",
    "search_core_seconds": "Searching (core-s)",
    "index_megabytes": "Index (MB)",
    "peak_megabytes": "Memory (MB)",
}


class Standings:
    def __init__(self, tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]) -> None:
        self.tables, self.rate = tables, run["config"]["false_rows_per_hour"]
        found = tables["testbed_found"]
        self.at_rate = found[found["allowed_per_hour"] == self.rate]
        self.at_default = found[found["allowed_per_hour"].isna()]
        # The systems keep this order in every table.
        best = self.at_rate[self.at_rate["group"] == ALL].set_index("label")["found_percent"]
        self.order = list(best.sort_values(ascending=False, kind="stable").index)

    @property
    def size(self) -> dict[str, Any]:
        names = self.tables["testbed_manifest"]["name"]
        absent = self.tables["testbed_false"].query("group == @ALL")
        return {
            "references": int((names == "reference").sum()),
            "queries": names[names != "reference"].nunique(),
            "absent_hours": absent["absent_hours"].max(),
            "absent_songs": absent["songs"].max(),
        }

    def found(self) -> pd.DataFrame:
        common, default = self._overall(self.at_rate), self._overall(self.at_default)
        columns = {
            "Found at the common rate (%)": common["found_percent"].map(number),
            "Interval": self._spans(common, "found"),
            "Found at its own threshold (%)": default["found_percent"].map(number),
            "False rows an hour there": default["false_per_hour"].map(number),
        }
        return pd.DataFrame(columns).reset_index()

    def found_by_case(self) -> pd.DataFrame:
        return self._by_case(self.at_rate, "found_percent", 0)

    def false(self) -> pd.DataFrame:
        overall = self._overall(self.tables["testbed_false"])
        columns = {
            "False rows": overall["false"].map(lambda count: number(count, 0)),
            "In an hour": overall["false_per_hour"].map(number),
            "Interval": self._spans(overall, "false"),
            "Shared rows": overall["shared"].map(lambda count: number(count, 0)),
        }
        return pd.DataFrame(columns).reset_index()

    def false_by_case(self) -> pd.DataFrame:
        return self._by_case(self.tables["testbed_false"], "false_per_hour", 1)

    def hits(self) -> pd.DataFrame:
        table = self.tables["testbed_hits"]
        overall = self._overall(table[table["seconds"].isna()])
        return overall[list(HIT_HEADINGS)].map(number).rename(columns=HIT_HEADINGS).reset_index()

    def costs(self) -> pd.DataFrame:
        table = self.tables["testbed_systems"].rename(columns={"label": "System"})
        costs = table[list(COST_HEADINGS)].map(number, digits=0).rename(columns=COST_HEADINGS)
        return table[["System"]].assign(Version=table["version"]).join(costs)

    def _overall(self, table: pd.DataFrame) -> pd.DataFrame:
        overall = table[table["group"] == ALL].set_index("label")
        return overall.reindex(pd.Index(self.order, name="System"))

    def _by_case(self, table: pd.DataFrame, column: str, digits: int) -> pd.DataFrame:
        cases = table[table["group"] != ALL]
        grid = cases.pivot_table(column, "group", "label", sort=False).reindex(columns=self.order)
        return grid.map(number, digits=digits).rename_axis("Case").reset_index()

    @staticmethod
    def _spans(table: pd.DataFrame, stem: str) -> pd.Series:
        return table[f"{stem}_low"].combine(table[f"{stem}_high"], span)
