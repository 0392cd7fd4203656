"""The numbers and tables that the report's front page quotes."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.figures import style
from timechroma.figures.names import music_name
from timechroma.reports.cells import MISSING, listed, number, span
from timechroma.reproduction.verdicts.judging import NOT_REPRODUCED, REPRODUCED

# Without the values under these readings, a lead in robustness would be easy to misread.
ALWAYS_QUOTED = ("with gain control", "per point")
SHORT_NAMES = {
    "proposed": "the method",
    "proposed_tuned": "the method",
    "audiosift": "AudioSIFT with gain control",
    "audiosift_plain": "plain AudioSIFT",
    "audiosift_tuned": "AudioSIFT",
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

    def tuned_rates(self, attacks: str) -> list[str]:
        """Quote the shares of songs that the tuned forms identify."""
        rows = self.rows("paired", measure="song", kind="scaling", range=attacks)
        rows = rows[rows["method"].str.endswith("_tuned")]
        return self._by_method(rows, "value")

    def means(self, table: str, column: str, digits: int = 0) -> list[str]:
        """Quote each method's mean of a table's column."""
        means = self.tables[table].groupby(["method", "label"], sort=False)[column].mean()
        return self._by_method(means.reset_index(), column, digits)

    def under_reading(self, key: str, reading: str) -> list[str]:
        """Quote a claim's value under one reading."""
        return [number(row["ours"]) for row in self.records("readings", key=key, reading=reading)]

    def median_correlation(self, varied: str) -> str:
        """Quote how well the method's patterns recur when the songs or the seed are varied."""
        clustered = self.run["config"]["method"]["clustered"]
        rows = self.rows("dictionary_stability", varied=varied, clustered=clustered)
        return number(rows["correlation"].median(), 2)

    def opening(self, cause: Callable[[str, bool], str]) -> pd.DataFrame:
        """Put each of the paper's claims beside what we find, and why.

        `cause` takes a claim's key and whether it is missed, and gives further sentences.
        """
        rows = []
        for place, claim in enumerate(self.records("claims"), 1):
            finding = claim["ours"]
            if finding != MISSING:
                measure, interval = claim["rule"].rpartition(": ")[0], self.interval_of(claim)
                finding = (
                    f"{claim['verdict'].capitalize()}. {measure[0].upper()}{measure[1:]}: {finding}"
                )
                finding += f" ({interval})" if interval else ""
            for reading in ALWAYS_QUOTED:
                for other in self.records("readings", key=claim["key"], reading=reading):
                    finding += f". {reading.capitalize()}: {number(other['ours'])}"
                    if other["verdict"] != claim["verdict"]:
                        finding += f", {other['verdict']}"
            says, why = f"{place}. {claim['claim']}.", claim["why"]
            if claim["ours"] != MISSING:
                is_missed = claim["verdict"] != REPRODUCED
                why = " ".join([why, *cause(claim["key"], is_missed).split()])
            rows.append({"The paper says": says, "We find": f"{finding}.", "Why": why})
        return pd.DataFrame(rows)

    def best_reading(self) -> dict[str, Any]:
        """Describe the one reading that reproduces most claims."""
        rows = self.tables["best_reading"].set_index("key")
        holds = self.tables["claims"]["key"].map(rows["verdict"]) == REPRODUCED
        return {
            "changes": rows["best_reading"].iloc[0],
            "reproduced": int(holds.sum()),
            "missed": [str(index + 1) for index in holds.index[~holds]],
        }

    def found_under_attack(self, method: str, attack: str) -> list[str]:
        """Quote the share of snippets that a method identifies under one attack."""
        rows = self.records("identification", method=method, attack=attack)
        return [number(row["song_percent"], 0) for row in rows]

    def found_in_range(self, method: str, kind: str, attacks: str) -> list[float]:
        """Return the percentage of snippets that a method identifies in a range of attacks."""
        rows = self.rows("paired", method=method, measure="song", kind=kind, range=attacks)
        return list(rows["value"])

    def has_tempo_within_tolerance(self) -> bool:
        """Say whether a change of tempo is so small that an unchanged scale counts as right."""
        ratio = self.run["config"]["scoring"]["scale_ratio"]
        return bool(self.rows("robustness", kind="tempo")["value"].between(1 / ratio, ratio).any())

    def share_of_found(self, measure: str, kind: str) -> list[str]:
        """Quote the share of the method's identified snippets whose tempo or pitch is right."""
        rows = self.rows("identification", method="proposed", kind=kind)
        found = rows["song_percent"].sum()
        return [number(100 * rows[f"{measure}_percent"].sum() / found, 0)] if found else []

    def table1(self, column: str = "correct_percent") -> pd.DataFrame:
        """Put the paper's figures beside ours. Each of ours has its number of matches."""
        table, columns = self._plain(self.tables["table1"]), {}
        for (method, label), rows in table.groupby(["method", "label"], sort=False):
            if rows["published_percent"].notna().any():
                name = "AudioSIFT" if method == "audiosift" else label
                published = rows["published_percent"].map("{:.2f}".format, na_action="ignore")
                columns[f"{name} in the paper"] = list(published)
            columns[label] = _with_matches(rows, column)
            if method == "audiosift_plain" and "table1_reverse" in self.tables:
                reverse = self.rows("table1_reverse", method=method)
                columns[f"{label}, in reverse"] = _with_matches(reverse, "correct_percent")
        return pd.DataFrame({"Attack": table["description"].unique(), **columns})

    def table1_in_reverse(self) -> list[dict]:
        """Compare each method's column of Table I in reverse with the paper's column."""
        published = self.tables["table1"].pivot(
            index="attack", columns="method", values="published_percent"
        )
        records = []
        for method in ("proposed", "audiosift", "audiosift_plain"):
            papers = published.get(method.removesuffix("_plain"))
            rows = self.rows("table1_reverse", method=method).set_index("attack")
            if papers is None or rows.empty:
                continue
            rates = rows["correct_percent"]
            records.append(
                {"method": method, "label": rows["label"].iloc[0]}
                | {"mean": rates.mean(), "low": rates.min(), "high": rates.max()}
                | {"distance": (rates - papers).abs().mean(), "correlation": rates.corr(papers)}
            )
        return records

    def interval_of(self, finding: Mapping[str, Any]) -> str:
        """Format a claim's or a reading's interval, or say that the songs are too few."""
        if pd.isna(finding["low"]) and finding["verdict"] != "too few":
            return ""
        return span(finding["low"], finding["high"], 3 if pd.isna(finding["unit"]) else 1)

    def best_setting(self, plane: str, **paper: float) -> list[dict]:
        """Return the study's best setting, and the score and rank of the paper's."""
        table = self.tables[f"study_{plane}"].sort_values("correlation_score", ascending=False)
        by_maxima = table["kept_percent"].rank(ascending=False, method="min").astype(int)
        table = table.assign(rank=range(1, len(table) + 1), rank_by_maxima=by_maxima)
        papers_rows = table[(table[list(paper)] == pd.Series(paper)).all(axis=1)]
        best = {"best": table.iloc[0].to_dict(), "count": len(table)}
        return [row | best for row in papers_rows.to_dict("records")]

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
            if row["method"] != "old_proposed"  # Our guess is only drawn.
        ]
        return [listed(parts)] if parts else []


def _with_matches(rows: pd.DataFrame, column: str) -> list[str]:
    return [
        f"{rate:.2f} ({matches:,})" if matches else "no match"
        for rate, matches in zip(rows[column], rows["matches"], strict=True)
    ]
