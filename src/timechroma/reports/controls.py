"""The tables of the report's second page: readings, controls, and what lies beyond the paper."""

from collections.abc import Mapping

import pandas as pd

from timechroma.figures import style
from timechroma.figures.names import MEASURES, music_name
from timechroma.reports.cells import listed, number
from timechroma.reports.quotes import Quotes

ONE_SONG_PERCENT = 90  # of a cluster's patches
ABLATED = ("scaled_precision_percent", "identification_percent", "ratio_identification_percent")
COSTS = {
    "index_core_seconds": "Indexing (core-seconds)",
    "search_core_seconds": "Searching (core-seconds)",
    "peak_megabytes": "Peak memory (MB)",
    "index_megabytes": "Index (MB)",
}


class Controls(Quotes):
    def needs(self) -> str:
        """List what each claim needs, by its number."""
        rules = self.tables["claims"]["rule"].str.rpartition(": ")[2]
        numbers = pd.Series(rules.index + 1).astype(str).groupby(rules, sort=False).agg(list)
        return "; ".join(f"{rule} ({listed(claims)})" for rule, claims in numbers.items())

    def ablation(self, group: str) -> pd.DataFrame:
        keys, records = ["reading", "ours", "alternative"], []
        for (choice, ours, other), rows in self.rows("ablation", group=group).groupby(
            keys, sort=False
        ):
            cells = {"Change": f"{choice}: {other}"}
            for effect in rows[rows["measure"].isin(ABLATED)].itertuples():
                is_sure = effect.low > 0 or effect.high < 0
                gain = number(effect.difference, sign="+")
                cells[MEASURES[str(effect.measure)]] = f"{gain}†" if is_sure else gain
            if ours != "unit pixels":  # The section on the dictionary quotes this comparison.
                records.append(cells)
        return pd.DataFrame(records).reindex(
            columns=["Change", *(MEASURES[key] for key in ABLATED)]
        )

    def music_spread(self, method: str) -> list[str]:
        """Quote the lowest and the highest share of snippets found, and the album's."""
        rows = self.rows("music", method=method, measure="song", range="named").dropna(
            subset="value"
        )
        rates = rows.set_index("music")["value"].sort_values()
        album = self.run["config"]["album"]["label"]
        named = [f"{number(rates[kind], 0)}% ({music_name(kind)})" for kind in rates.index]
        if len(named) < 2:
            return []
        words = f"from {named[0]} to {named[-1]} of the snippets"
        return [
            f"{words}, and {number(rates[album], 0)}% on {album.lower()}"
            if album in rates
            else words
        ]

    def by_method(self, columns: Mapping[str, tuple[str, str]], *, tuned: bool) -> pd.DataFrame:
        """Tabulate rates over tempo, pitch and speed. A column is given as (measure, range)."""
        rows: dict[str, dict] = {}
        for title, (measure, attacks) in columns.items():
            for rate in self.records("paired", measure=measure, kind="scaling", range=attacks):
                if (style.form_of(rate["method"])[1] == "tuned") == tuned:
                    row = rows.setdefault(rate["method"], {"Method": rate["label"]})
                    row[title] = number(rate["value"])
        return pd.DataFrame(list(rows.values()))

    def false_rows(self) -> list[str]:
        table = self._plain(self.tables["identification"])
        sums = table.groupby("label", sort=False)["false_detections"].sum()
        return [f"{count:.0f} for {label}" for label, count in sums.items()]

    def dictionaries(self) -> pd.DataFrame:
        """Compare plain patches with unit patches. The table is empty unless the run has both."""
        stability = self.rows("dictionary_stability", varied="songs")
        if stability["clustered"].nunique() < 2:
            return pd.DataFrame()
        columns = {}
        for title, method, clustered, reading in (
            ("Patches as they are", "proposed", "pixels", "the primary reading"),
            ("Unit patches", "proposed_unit", "unit_pixels", "with unit patches"),
        ):
            clusters = self.rows("clusters", method=method)
            of_one_song = clusters["largest_song_percent"] >= ONE_SONG_PERCENT
            agreement = stability.loc[stability["clustered"] == clustered, "correlation"].mean()
            stable = self.rows("readings", key="stable", reading=reading)["ours"].mean()
            identified = self.rows(
                "paired", method=method, measure="song", kind="scaling", range="named"
            )
            columns[title] = {
                "Patches in the largest cluster": f"{clusters['patches'].max():,}",
                "Patches in the smallest cluster": f"{clusters['patches'].min():,}",
                f"Clusters that one song fills to {ONE_SONG_PERCENT}% or more": of_one_song.sum(),
                "Correlation with the patterns of a subset of the songs": number(agreement, 3),
                "Stable candidates (%)": number(stable),
                "Snippets identified in the named range (%)": number(identified["value"].mean()),
            }
        return pd.DataFrame(columns).reset_index(names="Measure")

    def stable(self) -> pd.DataFrame:
        """Return the readings that the text rules out, and the controls."""
        return pd.DataFrame(
            {
                "Variation": row["reading"],
                "Stable (%)": number(row["stable_percent"]),
            }
            for row in self.records("stable", allowed=False)
        )

    def systems(self) -> pd.DataFrame:
        """Return each system's mean song rate under each kind of attack."""
        table = self.tables["identification"]
        titles = {"original": "Unattacked", "tempo": "Tempo", "pitch": "Pitch", "speed": "Speed"}
        kinds = table["kind"].map(titles).fillna("Other attacks")
        records = []
        for label, rows in table.groupby("label", sort=False):
            rates = rows.groupby(kinds, sort=False)["song_percent"].mean().map(number)
            false = f"{rows['false_detections'].sum():.0f}"
            records.append({"System": label, **rates, "False rows": false})
        return pd.DataFrame(records)

    def costs(self) -> pd.DataFrame:
        table = self.tables["systems"]
        numbers = table[list(COSTS)].map("{:,.0f}".format, na_action="ignore")
        names = table[["label", "version"]].set_axis(["System", "Version"], axis=1)
        return names.join(numbers.rename(columns=COSTS))
