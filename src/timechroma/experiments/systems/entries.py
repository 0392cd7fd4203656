"""Every system's answers to one test set, through one scorer.

A query on which a system failed is left out of its rates, and is counted as that failure.
"""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from timechroma.attacks.catalogue import ORIGINAL, describe
from timechroma.common.files import read_json
from timechroma.common.names import printable
from timechroma.copies import Copy
from timechroma.errors import TimechromaError
from timechroma.experiments.scoring.sheets import (
    NAMES,
    NUMBERS,
    in_truths_names,
    read_rows,
    resolve,
)
from timechroma.experiments.scoring.tables import labelled
from timechroma.experiments.scoring.views import identification as scoring
from timechroma.experiments.scoring.views import precision as metrics
from timechroma.experiments.systems.programs import CRASHED, TIMED_OUT, Outcome

# A rate of identification.csv, and the columns that a system must give to be scored on it.
NEEDED = {"tempo": ["tempo"], "pitch": ["pitch_semitones"], "position": NUMBERS[:4]}
FAILS_UNATTACKED_PERCENT = 50
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    """One system's answers in the truth's names, its failures by query, and its costs."""

    name: str
    label: str
    version: str
    rows: pd.DataFrame
    failed: Mapping[str, Sequence[str]]
    costs: Mapping[str, float]

    @classmethod
    def read(cls, name: str, about: Mapping[str, Any], truth: pd.DataFrame) -> "Entry":
        """`about` has `label` and `version`, and the files `answers`, `index` and `searches`."""
        rows = in_truths_names(pd.concat(map(read_rows, about["answers"])), truth)
        if not about["searches"] and len(rows) and not rows["query"].isin(truth["query"]).any():
            raise TimechromaError(
                f"{printable(about['answers'][0])}: names no query of this test set"
            )
        index, searches = (
            [Outcome(**read_json(p)) for p in about[k]] for k in ("index", "searches")
        )
        failed = {query: why for own in (*index, *searches) for query, why in own.failed.items()}
        names = resolve(map(printable, failed), truth["query"])
        failed = {names[printable(query)]: why for query, why in failed.items()}
        if "" in failed:
            failed = dict.fromkeys(truth["query"], (failed[""][0], f"index: {failed[''][1]}"))
        costs = {
            "index_core_seconds": sum(own.core_seconds for own in index),
            "search_core_seconds": sum(own.core_seconds for own in searches),
            "peak_megabytes": max((own.peak_megabytes for own in (*index, *searches)), default=0),
            "index_megabytes": sum(own.index_megabytes for own in index),
        }
        costs = {key: value or np.nan for key, value in costs.items()}
        rows = rows[rows["song"] != ""].reindex(columns=[*NAMES, *NUMBERS])
        return cls(name, about["label"], about["version"], rows, failed, costs)

    def gives(self, columns: Sequence[str]) -> bool:
        """One that gives no row at all has missed the tempo and the pitch too."""
        return not len(self.rows) or bool(self.rows[list(columns)].notna().to_numpy().any())


def identification_table(entry: Entry, truth: pd.DataFrame) -> pd.DataFrame:
    """A line for each attacked mash-up."""
    lines = []
    for query, rows, snippets, played in _by_query(entry, truth):
        counts = scoring.count_identified(rows, snippets, {own.song for own in snippets})
        rates = scoring.summarise_identification(counts, len(played))
        unscored = [rate for rate, columns in NEEDED.items() if not entry.gives(columns)]
        failure = entry.failed.get(query, [""])[0]
        if failure:
            unscored = [*NEEDED, "song", "false"]
        rates |= {key: np.nan for key in rates if key.partition("_")[0] in unscored}
        lines.append({**describe(played["case"].iloc[0]), **rates, "failure": failure})
    return labelled(pd.DataFrame(lines), entry.name, entry.label)


def benchmark_table(entry: Entry, truth: pd.DataFrame, by: str | None) -> pd.DataFrame:
    answered = truth[~truth["query"].isin(list(entry.failed))]
    table = metrics.score(answered, entry.rows, by=by).drop(columns="threshold")
    return labelled(table, entry.name, entry.label)


def answers_table(entry: Entry, truth: pd.DataFrame) -> pd.DataFrame:
    """Each row beside the snippet that it answers, each false row, and each snippet without one."""
    lines = []
    for query, rows, snippets, played in _by_query(entry, truth):
        about = {"query": query, "case": played["case"].iloc[0] if "case" in played else ""}
        answered, false = scoring.pair_with_truth(rows, snippets, {own.song for own in snippets})
        for snippet, own in answered:
            true = {f"true_{key}": value for key, value in _cells(snippet).items()}
            unanswered = about | {"outcome": entry.failed.get(query, ["missed"])[0]} | true
            found = [about | {"outcome": "found"} | _cells(row) | true for row in own]
            lines += found or [unanswered]
        lines += [about | {"outcome": "false"} | _cells(row) for row in false]
    said = ["song", *NUMBERS]
    columns = ["query", "case", "outcome", *said, *(f"true_{name}" for name in said[:-1])]
    return labelled(pd.DataFrame(lines, columns=columns), entry.name, entry.label)


def systems_table(
    entries: Sequence[Entry], truth: pd.DataFrame, identification: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Each system's costs and failures. Warnings are logged too."""
    lines = []
    for entry in entries:
        kinds, warnings = Counter(why[0] for why in entry.failed.values()), []
        for kind, count in kinds.items():
            warnings.append(f"It {kind} on {count} of {truth['query'].nunique()} queries.")
        if identification is not None:
            own = identification[identification["method"] == entry.name]
            rate = own.loc[own["attack"] == ORIGINAL, "song_percent"].mean()
            if rate < FAILS_UNATTACKED_PERCENT:
                warnings.append(f"It fails on unattacked audio, with {rate:.0f}% of the snippets.")
        if warnings:
            causes = (f" First cause: {why[1]}" for why in entry.failed.values())
            log.warning("Warning: %s: %s%s", entry.label, " ".join(warnings), next(causes, ""))
        lines.append(
            {"method": entry.name, "label": entry.label, "version": entry.version, **entry.costs}
            | {"crashed": kinds[CRASHED], "timed_out": kinds[TIMED_OUT]}
            | {"warning": " ".join(warnings)}
        )
    return pd.DataFrame(lines)


def _by_query(
    entry: Entry, truth: pd.DataFrame
) -> Iterator[tuple[str, list[Copy], list[Copy], pd.DataFrame]]:
    """Each query, the system's rows, the snippets of references, and all its lines of the truth."""
    rows = dict(list(entry.rows.groupby("query")))
    for query, played in truth.groupby("query", sort=False):
        own = _copies(rows[query]) if query in rows else []
        yield str(query), own, _copies(played[played["song"] != ""]), played


def _copies(table: pd.DataFrame) -> list[Copy]:
    return [Copy(*line) for line in table.reindex(columns=["song", *NUMBERS]).to_numpy().tolist()]


def _cells(copy: Copy) -> dict[str, Any]:
    return {key: value for key, value in asdict(copy).items() if key in ("song", *NUMBERS)}
