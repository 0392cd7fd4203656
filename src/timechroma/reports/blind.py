"""What the benchmark's page says: the systems by length, and where a peer beats the detector."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from timechroma.reports.cells import listed, number, span
from timechroma.reports.standings import Standings
from timechroma.scoring.views.groups import ALL
from timechroma.scoring.views.lengths import COMMON_PERCENT

SHOWN_FALSE_ROWS = 5
EXPECTED_PERCENT = 90  # Any sound fingerprinter should find so many long, unchanged clips.
COSTS = {
    "index_over_floor": ("Indexing over the floor", 1),
    "search_over_floor": ("Searching over the floor", 1),
    "index_core_seconds": ("Indexing (core-s)", 0),
    "search_core_seconds": ("Searching (core-s)", 0),
    "index_megabytes": ("Index (MB)", 0),
    "peak_megabytes": ("Memory (MB)", 0),
}
# A peer wins on one of these costs if it needs less of it.
SAVINGS = {
    "index_over_floor": "indexes faster",
    "search_over_floor": "searches faster",
    "index_megabytes": "has a smaller index",
    "peak_megabytes": "needs less memory",
}


class BlindStandings(Standings):
    percent = COMMON_PERCENT

    def __init__(self, tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]) -> None:
        super().__init__(tables, run)
        self.lengths = tables["testbed_lengths"]
        self.own = self.lengths[self.lengths["allowed_percent"].isna()]
        self.common = self.lengths[self.lengths["allowed_percent"] == COMMON_PERCENT]
        best = _whole(self.common).set_index("label")["found_percent"]
        self.order = list(best.sort_values(ascending=False, kind="stable").index)
        self.systems = tables["testbed_systems"].set_index("label").reindex(self.order)
        is_ours = self.systems["version"].astype(str).str.startswith("timechroma")
        self.peers = list(self.systems.index[~is_ours])
        self.detector = next(iter(self.systems.index[self.systems["method"] == "detector"]), "")

    @property
    def plan(self) -> dict[str, Any]:
        """Say how many clips there are, and of which lengths."""
        lengths = sorted(self.own["seconds"].dropna().unique())
        return {
            "clips": self.own["clips"].max(),
            "absent": self.own["absent"].max(),
            "lengths": listed([number(seconds, 0) for seconds in lengths]),
            "longest": number(lengths[-1], 0),
        }

    def overall(self) -> pd.DataFrame:
        columns = {"System": self.order}
        for name, table in (("its own threshold", self.own), ("the common one", self.common)):
            rows = self._overall(_whole(table))
            columns[f"Found at {name}"] = _with_intervals(rows, "found", 1)
            columns[f"False at {name}"] = _with_intervals(rows, "false", 1)
        return pd.DataFrame(columns)

    def by_length(self, table: pd.DataFrame, stem: str) -> pd.DataFrame:
        rows = table[table["group"] == ALL].dropna(subset="seconds")
        return self._grid(rows, rows["seconds"].map("{:g} s".format), stem)

    def by_case(self, table: pd.DataFrame) -> pd.DataFrame:
        """Give the share found of each case's longest clips."""
        rows = table[(table["group"] != ALL) & (table["seconds"] == table["seconds"].max())]
        return self._grid(rows, rows["group"], "found")

    def by_allowance(self) -> pd.DataFrame:
        rows = _whole(self.lengths.dropna(subset="allowed_percent"))
        return self._grid(rows, rows["allowed_percent"].map("{:g}% allowed".format), "found")

    def shortfalls(self) -> list[dict]:
        """List the peers that find too few of the longest unchanged clips."""
        own, hits = (
            table[(table["group"] == "Unchanged") & (table["seconds"] == self.own["seconds"].max())]
            for table in (self.own, self.tables["testbed_hits"])
        )
        short = own[own["label"].isin(self.peers) & (own["found_percent"] < EXPECTED_PERCENT)]
        return short.merge(hits[["label", "top1_percent"]]).to_dict("records")

    def savings(self) -> dict[str, str]:
        """Say for each peer which of its costs are lower than the detector's."""
        ours, savings = self.systems.loc[self.detector], {}
        for peer in self.peers:
            theirs = self.systems.loc[peer]
            wins = [
                f"{words} ({number(100 * theirs[cost] / ours[cost], 0)}%)"
                for cost, words in SAVINGS.items()
                if theirs[cost] < ours[cost]
            ]
            if wins:
                savings[peer] = listed(wins)
        return savings

    def wins(self) -> pd.DataFrame:
        """List where a peer finds more than the detector, or is false less often."""
        contests = (
            ("Found at the common threshold", self.common, "found", 1),
            ("Found at its own threshold", self.own, "found", 1),
            ("False at its own threshold", self.own[self.own["group"] == ALL], "false", -1),
        )
        wins = []
        for measure, table, stem, sign in contests:
            rates = table.assign(rate=table[f"{stem}_percent"])
            rates["text"] = _with_intervals(table, stem, 1)
            rivals = rates[rates["label"].isin(self.peers)].merge(
                rates[rates["label"] == self.detector],
                on=["group", "seconds"],
                suffixes=("", "_ours"),
            )
            won = rivals[sign * (rivals["rate"] - rivals["rate_ours"]) > 0]
            wins += [
                {"Peer": row["label"], "Measure": measure, "Case": row["group"]}
                | {"Length": ALL if pd.isna(row["seconds"]) else f"{row['seconds']:g} s"}
                | {"The peer": row["text"], "The detector": row["text_ours"]}
                for row in won.to_dict("records")
            ]
        return pd.DataFrame(wins)

    def other_wins(self) -> pd.DataFrame:
        """List the cases in which a peer finds more than another of our systems, at all lengths."""
        rates = self.common[self.common["seconds"].isna()]
        is_peer = rates["label"].isin(self.peers)
        ours = rates[~is_peer & (rates["label"] != self.detector)]
        contests = ours.merge(rates[is_peer], on="group", suffixes=("_ours", ""))
        won = contests[contests["found_percent"] > contests["found_percent_ours"]]
        return pd.DataFrame(
            {"Our system": label, "Case": case, "It finds": number(found, 0)}
            | {
                "Peers that find more": ", ".join(
                    f"{peer.label} {number(peer.found_percent, 0)}" for peer in peers.itertuples()
                )
            }
            for (label, case, found), peers in won.groupby(
                ["label_ours", "group", "found_percent_ours"], sort=False
            )
        )

    def excused(self) -> pd.DataFrame:
        """Count each system's answers to absent clips, by their verdict."""
        overall = self._overall(self.tables["testbed_false"])
        columns = {
            f"{verdict.capitalize()} rows": [number(count, 0) for count in overall[verdict]]
            for verdict in ("false", "shared", "undecided")
        }
        return pd.DataFrame({"System": self.order} | columns)

    def highest(self) -> pd.DataFrame:
        rows = self.tables["testbed_highest"].groupby("label").head(SHOWN_FALSE_ROWS)
        rows = rows.sort_values("label", key=lambda x: x.map(self.order.index), kind="stable")
        guess = rows["guess"].map({True: ", a guess", False: ""})
        columns = {
            "System": rows["label"],
            "Score": rows["score"].map("{:.4g}".format) + guess,
            "Clip": rows["case"] + rows["seconds"].map(", {:g} s".format),
            "What plays": rows["playing_title"],
            "From, to (s)": _stretches(rows, "playing"),
            "What it names": rows["song_title"],
            "There from, to (s)": _stretches(rows, "song"),
        }
        return pd.DataFrame(columns)

    def costs(self) -> pd.DataFrame:
        columns = {
            heading: self.systems[cost].map(lambda value, digits=digits: number(value, digits))
            for cost, (heading, digits) in COSTS.items()
        }
        return pd.DataFrame(columns).rename_axis("System").reset_index()

    def _grid(self, rows: pd.DataFrame, headings: pd.Series, stem: str) -> pd.DataFrame:
        """Give a rate with a line for each system, and a column for each of the rows' headings."""
        cells = rows.assign(
            heading=headings, cell=_with_intervals(rows, stem, int(stem == "false"))
        )
        grid = cells.pivot(index="label", columns="heading", values="cell")
        return grid.loc[self.order, headings.unique()].rename_axis("System").reset_index()


def _whole(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the lines of all cases and all lengths together."""
    return table[(table["group"] == ALL) & table["seconds"].isna()]


def _with_intervals(table: pd.DataFrame, stem: str, digits: int) -> list[str]:
    rates = table[[f"{stem}_{end}" for end in ("percent", "low", "high")]].to_numpy()
    return [f"{number(rate, digits)} ({span(low, high, digits)})" for rate, low, high in rates]


def _stretches(rows: pd.DataFrame, stem: str) -> list[str]:
    times = rows[[f"{stem}_start", f"{stem}_end"]].to_numpy()
    return [f"{number(start)}, {number(end)}" for start, end in times]
