"""The numbers and tables that the report's front page quotes."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.figures import style
from timechroma.figures.names import music_name
from timechroma.reports.cells import MISSING, listed, number, span

REPRODUCED, NOT_REPRODUCED = "reproduced", "not reproduced"
TOPICS = {
    "III-A": "Parameters",
    "III-B": "Feature points",
    "III-C1": "Robustness",
    "III-C2": "Table I",
    "IV": "Song identification",
}
SHORT_NAMES = {
    "proposed": "the method",
    "proposed_tuned": "the method",
    "audiosift_tuned": "AudioSIFT",
}
# (measure, range): a column of the table of music
HEADLINES = {
    ("per match, with the scale", "named"): "Correct matches",
    ("song", "named"): "Identified in the named range",
    ("song", "beyond"): "Identified beyond it",
}


class Quotes:
    """A method that returns a list gives an empty one for what the run did not measure.

    A template loops over it, and so leaves out the sentence.
    """

    def __init__(self, tables: Mapping[str, pd.DataFrame], run: Mapping[str, Any]) -> None:
        # In other tables this column is text, and so it was read as text.
        self.tables = {**tables, "readings": tables["readings"].astype({"ours": float})}
        self.run = run

    def rows(self, table: str, **where: object) -> pd.DataFrame:
        rows = self.tables[table]
        for key, value in where.items():
            rows = rows[rows[key] == value]
        return rows

    def records(self, table: str, **where: object) -> list[dict]:
        if table not in self.tables:
            return []
        return self.rows(table, **where).to_dict("records")

    def rates(self, measure: str, kind: str = "scaling", attacks: str = "named") -> list[str]:
        """Quote the rates on the same songs, as in "80% for the method and 50% for Shazam"."""
        rows = self.rows("paired", measure=measure, kind=kind, range=attacks)
        return self._by_method(rows, "value")

    def rates_at(self, attack: str) -> list[str]:
        """Quote the methods' correct matches under one attack."""
        return self._by_method(self.rows("robustness", attack=attack), "scaled_precision_percent")

    def tuned_rates(self, attacks: str) -> list[str]:
        """Quote the shares of songs that the tuned forms identify."""
        rows = self.rows("paired", measure="song", kind="scaling", range=attacks)
        rows = rows[rows["method"].str.endswith("_tuned")]
        return self._by_method(rows, "value")

    def means(self, table: str, column: str, digits: int = 0) -> list[str]:
        """Quote each method's mean of a table's column."""
        means = self.tables[table].groupby(["method", "label"], sort=False)[column].mean()
        return self._by_method(means.reset_index(), column, digits)

    def judged(self, key: str) -> str:
        """Return the verdict on a claim, as the end of a sentence."""
        (claim,) = self.records("claims", key=key)
        if claim["ours"] == MISSING:
            return "was not measured"
        if claim["verdict"] == "too few":
            return "cannot be judged on as few songs as ours"
        return f"is {claim['verdict']}"

    def claims_by_topic(self, verdict: str) -> dict[str, str]:
        """Group the measured claims with this verdict. A dagger marks those a reading changes."""
        topics: dict[str, list[str]] = {}
        for claim in self.records("claims", verdict=verdict):
            if claim["ours"] != MISSING:
                topic = next(
                    TOPICS[section] for section in TOPICS if claim["section"].startswith(section)
                )
                mark = "†" if claim["another_reading"].startswith("yes") else ""
                topics.setdefault(topic, []).append(f"{claim['claim']}.{mark}")
        return {topic: " ".join(sentences) for topic, sentences in topics.items()}

    def verdicts(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "No.": place,
                "Claim": claim["claim"],
                "Ours": claim["ours"],
                "Interval": self.interval_of(claim),
                "Needs": claim["rule"].rpartition(": ")[2],
                "Verdict": claim["verdict"],
                "Would another fair reading change it?": claim["another_reading"],
            }
            for place, claim in enumerate(self.records("claims"), 1)
        )

    def interval_of(self, finding: Mapping[str, Any]) -> str:
        """Format a claim's or a reading's interval, or say that the songs are too few."""
        if pd.isna(finding["low"]) and finding["verdict"] != "too few":
            return ""
        return span(finding["low"], finding["high"], 3 if pd.isna(finding["unit"]) else 1)

    def best_setting(self, plane: str, **paper: float) -> list[dict]:
        """Return the study's best setting, and the score and rank of the paper's."""
        table = self.tables[f"study_{plane}"].sort_values("correlation_score", ascending=False)
        table = table.assign(rank=range(1, len(table) + 1))
        papers_rows = table[(table[list(paper)] == pd.Series(paper)).all(axis=1)]
        best = {"best": table.iloc[0].to_dict(), "count": len(table)}
        return [row | best for row in papers_rows.to_dict("records")]

    def table1(self, column: str = "correct_percent") -> pd.DataFrame:
        """Return the paper's figures beside ours."""
        table, columns = self._plain(self.tables["table1"]), {}
        for label, rows in table.groupby("label", sort=False):
            if rows["published_percent"].notna().any():
                published = rows["published_percent"].map("{:.2f}".format, na_action="ignore")
                columns[f"{label}, in the paper"] = list(published)
            ours = rows[column].map("{:.2f}".format, na_action="ignore").fillna("no match")
            columns[f"{label}, ours"] = list(ours)
        return pd.DataFrame({"Attack": table["description"].unique(), **columns})

    def music(self) -> pd.DataFrame:
        records = []
        for music, rows in self.tables["music"].dropna(subset="value").groupby("music", sort=False):
            cells = {"Music": music_name(str(music)), "Songs": rows["songs"].min()}
            for rate in rows.sort_values("method", ascending=False).itertuples():
                name = "method" if rate.method == "proposed" else "AudioSIFT"
                cells[f"{HEADLINES[rate.measure, rate.range]}, {name}"] = number(rate.value, 0)
            records.append(cells)
        table = pd.DataFrame(records)
        order = [
            column for title in HEADLINES.values() for column in table if column.startswith(title)
        ]
        return table.reindex(columns=["Music", "Songs", *order])

    def exceptions(self) -> dict[int, list[str]]:
        """List, by each settled claim's number, the music in which its value says otherwise."""
        music_by_claim = {}
        for place, claim in enumerate(self.records("claims"), 1):
            rows = self.rows("music_verdicts", key=claim["key"])
            if len(rows) and claim["verdict"] in (REPRODUCED, NOT_REPRODUCED):
                differs = rows["meets_rule"] != (claim["verdict"] == REPRODUCED)
                music_by_claim[place] = [music_name(music) for music in rows.loc[differs, "music"]]
        return music_by_claim

    def changed_settings(self) -> list[str]:
        """List the settings in which the run differs from the primary reading of the paper."""
        usual = asdict(Settings())
        settings = self.run["config"]["method"]
        changed = [f"{key} = {value}" for key, value in settings.items() if value != usual[key]]
        return [listed(changed)] if changed else []

    def variants(self) -> list[dict[str, str]]:
        """Describe each of the config's variants by its label, its method and its changes."""
        described = []
        for name, entry in self.run["config"].get("variants", {}).items():
            changes = dict(entry)
            label, method = changes.pop("label", "") or name, changes.pop("method", "proposed")
            settings = listed([f"{key} = {value}" for key, value in changes.items()])
            described.append({"label": label, "method": method, "changes": settings or "no change"})
        return described

    def _plain(self, table: pd.DataFrame) -> pd.DataFrame:
        """Drop the other forms of the paper's methods, unless the table has only those."""
        plain = table.loc[[not style.form_of(method)[1] for method in table["method"]]]
        return plain if len(plain) else table

    def _by_method(self, rows: pd.DataFrame, column: str, digits: int = 0) -> list[str]:
        parts = [
            f"{number(row[column], digits)}% for {SHORT_NAMES.get(row['method'], row['label'])}"
            for row in self._plain(rows.dropna(subset=column)).to_dict("records")
            if row["method"] != "old_proposed"  # our guess is only drawn
        ]
        return [listed(parts)] if parts else []
