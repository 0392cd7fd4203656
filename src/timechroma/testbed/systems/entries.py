"""Read the systems' answers to a test set with their costs, and pair them with its truth.

A query on which a system failed is left out of its rates, and is counted as that failure.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from timechroma.common.files import read_json
from timechroma.common.names import printable
from timechroma.corpus.songs import Corpus, Song
from timechroma.errors import TimechromaError
from timechroma.scoring.pairs import Pairs, pair
from timechroma.scoring.sheets import (
    in_truths_names,
    read_rows,
    read_truth,
    resolve,
    with_relations,
)
from timechroma.scoring.tables import labelled
from timechroma.scoring.truth import Relation, Truth
from timechroma.testbed.sets.exporting import songs_of
from timechroma.testbed.sets.relations import compare_waveforms, with_shared
from timechroma.testbed.systems.programs import Outcome

MAX_ROWS_COMPARED = 500  # This many of a system's best false rows are tested for shared sound.


@dataclass(frozen=True)
class Entry:
    """An entry is a system's answers and costs. `failed` maps queries to a kind and a cause."""

    name: str
    label: str
    version: str
    all_pairs: Pairs
    failed: Mapping[str, Sequence[str]]
    costs: Mapping[str, float]

    @classmethod
    def read(cls, name: str, system: Mapping[str, Any], truth: Truth) -> "Entry":
        """`system` has `label` and `version`, and the files `answers`, `index` and `searches`."""
        queries = truth.stretches["query"]
        rows = in_truths_names(pd.concat(map(read_rows, system["answers"])), truth)
        if not system["searches"] and len(rows) and not rows["query"].isin(queries).any():
            raise TimechromaError(
                f"{printable(system['answers'][0])}: names no query of this test set"
            )
        index, searches = (
            [Outcome(**read_json(p)) for p in system[k]] for k in ("index", "searches")
        )
        failed = {
            query: failure
            for outcome in (*index, *searches)
            for query, failure in outcome.failed.items()
        }
        names = resolve(map(printable, failed), queries)
        failed = {names[printable(query)]: failure for query, failure in failed.items()}
        if "" in failed:
            failed = dict.fromkeys(queries, (failed[""][0], f"index: {failed[''][1]}"))
        costs = {
            "index_core_seconds": sum(outcome.core_seconds for outcome in index),
            "search_core_seconds": sum(outcome.core_seconds for outcome in searches),
            "peak_megabytes": max(
                (outcome.peak_megabytes for outcome in (*index, *searches)), default=0
            ),
            "index_megabytes": sum(outcome.index_megabytes for outcome in index),
        }
        costs = {key: value or np.nan for key, value in costs.items()}
        return cls(name, system["label"], system["version"], pair(rows, truth), failed, costs)

    @property
    def pairs(self) -> Pairs:
        """These are the pairs of the queries that the system answered."""
        return self.all_pairs.only(set(self.all_pairs.truth.stretches["query"]) - set(self.failed))

    def complete(self) -> Pairs:
        """Return all pairs, or raise TimechromaError if the system failed on any query."""
        for kind, cause in self.failed.values():
            raise TimechromaError(f"{self.label} {kind} on {len(self.failed)} queries: {cause}")
        return self.all_pairs


class Entries(NamedTuple):
    """All systems' entries, and the result of `compare_waveforms` that judges them alike."""

    systems: list[Entry]
    comparisons: pd.DataFrame

    @classmethod
    def read(
        cls, systems: Mapping[str, Mapping[str, Any]], truth: Truth, songs: Mapping[str, Song]
    ) -> "Entries":
        """Where a row shows that two of the `songs` may share sound, the truth is mended first."""
        entries = [Entry.read(name, system, truth) for name, system in systems.items()]
        # The systems take turns, because their scores cannot be compared.
        best_false = pd.concat(map(_best_false, entries)).sort_index(kind="stable")
        comparisons = compare_waveforms(best_false, songs)
        if (comparisons["relation"] != Relation.SIMILAR).any():
            truth = replace(truth, relations=with_shared(truth.relations, comparisons))
            entries = [
                replace(entry, all_pairs=pair(entry.all_pairs.rows, truth)) for entry in entries
            ]
        return cls(entries, comparisons)

    @classmethod
    def of_test_set(cls, systems: Mapping[str, Mapping[str, Any]], files: Any) -> "Entries":
        """`files` has the test set's `truth`, and lists its `relations` and its `music`."""
        truth = with_relations(read_truth(files.truth), next(iter(files.relations), None))
        return cls.read(systems, truth, songs_of(map(Corpus, files.music)))

    def table(self, view: Callable[[Entry], pd.DataFrame]) -> pd.DataFrame:
        """Join one view of every system, each under its name."""
        return pd.concat(labelled(view(entry), entry.name, entry.label) for entry in self.systems)


def _best_false(entry: Entry) -> pd.DataFrame:
    """Return a system's best false rows, numbered from 0.

    Most scores grow with the length of what plays, so short and long stretches take turns.
    """
    rows = entry.all_pairs.false.sort_values(["guess", "score"], ascending=[True, False])
    octaves = np.log2((rows["true_query_end"] - rows["true_query_start"]).clip(lower=1)).round()
    turns = rows.groupby(octaves, dropna=False).cumcount()
    return rows.iloc[turns.argsort(kind="stable")[:MAX_ROWS_COMPARED]].reset_index(drop=True)
