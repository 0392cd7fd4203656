"""What the systems left after a test set: their answers, paired with its truth, and their costs.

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
from timechroma.scoring.truth import Truth
from timechroma.testbed.sets.exporting import songs_of
from timechroma.testbed.sets.relations import compare_waveforms, with_shared
from timechroma.testbed.systems.programs import Outcome

CLAIMS = 500  # of each system's false rows, the best are tested for shared sound


@dataclass(frozen=True)
class Entry:
    """`failed` gives the kind of each failure and its cause, by query."""

    name: str
    label: str
    version: str
    all_pairs: Pairs
    failed: Mapping[str, Sequence[str]]
    costs: Mapping[str, float]

    @classmethod
    def read(cls, name: str, about: Mapping[str, Any], truth: Truth) -> "Entry":
        """`about` has `label` and `version`, and the files `answers`, `index` and `searches`."""
        queries = truth.stretches["query"]
        rows = in_truths_names(pd.concat(map(read_rows, about["answers"])), truth)
        if not about["searches"] and len(rows) and not rows["query"].isin(queries).any():
            raise TimechromaError(
                f"{printable(about['answers'][0])}: names no query of this test set"
            )
        index, searches = (
            [Outcome(**read_json(p)) for p in about[k]] for k in ("index", "searches")
        )
        failed = {query: why for own in (*index, *searches) for query, why in own.failed.items()}
        names = resolve(map(printable, failed), queries)
        failed = {names[printable(query)]: why for query, why in failed.items()}
        if "" in failed:
            failed = dict.fromkeys(queries, (failed[""][0], f"index: {failed[''][1]}"))
        costs = {
            "index_core_seconds": sum(own.core_seconds for own in index),
            "search_core_seconds": sum(own.core_seconds for own in searches),
            "peak_megabytes": max((own.peak_megabytes for own in (*index, *searches)), default=0),
            "index_megabytes": sum(own.index_megabytes for own in index),
        }
        costs = {key: value or np.nan for key, value in costs.items()}
        return cls(name, about["label"], about["version"], pair(rows, truth), failed, costs)

    @property
    def pairs(self) -> Pairs:
        """Of the queries that it answered."""
        return self.all_pairs.only(set(self.all_pairs.truth.stretches["query"]) - set(self.failed))

    def complete(self) -> Pairs:
        """For tables that have no place for a failure. Raises TimechromaError."""
        for kind, cause in self.failed.values():
            raise TimechromaError(f"{self.label} {kind} on {len(self.failed)} queries: {cause}")
        return self.all_pairs


class Entries(NamedTuple):
    """`comparisons` is the result of `compare_waveforms`, by which all systems are judged alike."""

    systems: list[Entry]
    comparisons: pd.DataFrame

    @classmethod
    def read(
        cls, about: Mapping[str, Mapping[str, Any]], truth: Truth, songs: Mapping[str, Song]
    ) -> "Entries":
        """Where a row shows that two of the `songs` share sound, the truth is mended first."""
        entries = [Entry.read(name, own, truth) for name, own in about.items()]
        claims = pd.concat(own.all_pairs.false.nlargest(CLAIMS, "score") for own in entries)
        if (comparisons := compare_waveforms(claims, songs))["shared"].any():
            truth = replace(truth, relations=with_shared(truth.relations, comparisons))
            entries = [replace(own, all_pairs=pair(own.all_pairs.rows, truth)) for own in entries]
        return cls(entries, comparisons)

    @classmethod
    def of_test_set(cls, about: Mapping[str, Mapping[str, Any]], files: Any) -> "Entries":
        """`files` has the test set's `truth`, and lists its `relations` and its `music`."""
        truth = with_relations(read_truth(files.truth), next(iter(files.relations), None))
        return cls.read(about, truth, songs_of(map(Corpus, files.music)))

    def table(self, view: Callable[[Entry], pd.DataFrame]) -> pd.DataFrame:
        """One view of every system, each under its name."""
        return pd.concat(labelled(view(own), own.name, own.label) for own in self.systems)
