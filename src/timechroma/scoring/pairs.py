"""Answers, paired with the truth. `judge` alone decides whether a row is true, shared or false.

A row and a stretch coincide if they overlap by at least half of the shorter one. Where either has
no times, they always do.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

import pandas as pd

from timechroma.scoring.truth import NUMBERS, ROW_COLUMNS, Relation, Truth, completed

Line = Any  # of a table of rows or of stretches, with its columns as attributes
OF_BOTH = ["song", *NUMBERS[:-1], "reversed", "partial"]  # a stretch's get the prefix true_
OF_STRETCH = ["group", "case", "playing", "name"]
NO_STRETCH = -1


class Verdict(StrEnum):
    TRUE = "found"
    SHARED = "shared"
    FALSE = "false"


def judge(row: Line, stretches: Sequence[Line], truth: Truth) -> tuple[Verdict, list[Line]]:
    """A row is true if its recording plays there, and shared if a song that shares its sound does.

    With the verdict come the stretches that it rests on. A false row gets the one that it was most
    likely taken for: a similar song that plays there, or else the nearest.
    """
    coinciding = [stretch for stretch in stretches if _coincide(row, stretch)]
    for verdict, relation in ((Verdict.TRUE, Relation.SAME), (Verdict.SHARED, Relation.SHARED)):
        if related := [s for s in coinciding if truth.relation(row.song, s.playing) is relation]:
            return verdict, related
    similar = [s for s in coinciding if truth.relation(row.song, s.playing) is Relation.SIMILAR]
    return Verdict.FALSE, sorted(similar or stretches, key=lambda s: -_overlap(row, s))[:1]


@dataclass(frozen=True)
class Pairs:
    """`lines` has each row beside each stretch that its verdict rests on.

    The columns `row` and `stretch` number them. `outcome` is the verdict, and `relation` is how
    the row's song is related to the one that is `playing`.
    """

    truth: Truth
    lines: pd.DataFrame

    @property
    def rows(self) -> pd.DataFrame:
        """Each row once."""
        return self.lines.drop_duplicates("row")

    @property
    def true(self) -> pd.DataFrame:
        return self.lines[self.lines["outcome"] == Verdict.TRUE]

    @property
    def untrue(self) -> pd.DataFrame:
        """The shared rows and the false ones."""
        return self.rows[self.rows["outcome"] != Verdict.TRUE]

    @property
    def false(self) -> pd.DataFrame:
        return self.rows[self.rows["outcome"] == Verdict.FALSE]

    @property
    def snippets(self) -> pd.DataFrame:
        """Each stretch of a reference, its number of true `rows`, and the one that covers most."""
        stretches, true = _as_true(self.truth), self.true
        held = stretches[stretches["true_song"] != ""]
        best = true.sort_values("overlap", ascending=False, kind="stable").drop_duplicates(
            "stretch"
        )
        rows = true["stretch"].value_counts().reindex(held.index, fill_value=0)
        return held.join(best.set_index("stretch")[["song", *NUMBERS]]).assign(
            rows=rows, found=(rows > 0).astype(int), snippets=1
        )

    def where(self, is_kept: pd.Series) -> Self:
        """As if the system had given only these lines' rows."""
        return type(self)(self.truth, self.lines[is_kept])

    def reported(self) -> Self:
        """Without the guesses."""
        return self.where(~self.lines["guess"])

    def only(self, queries: Iterable[str]) -> Self:
        kept = set(queries)
        return type(self)(self.truth.only(kept), self.lines[self.lines["query"].isin(kept)])


def pair(rows: pd.DataFrame, truth: Truth) -> Pairs:
    """`rows` has find's columns, as far as the system gives them, in the truth's names."""
    rows = completed(rows, ROW_COLUMNS)[list(ROW_COLUMNS)]
    by_query: dict[Any, list[Line]] = defaultdict(list)
    for stretch in truth.stretches.itertuples():
        by_query[stretch.query].append(stretch)
    links: list[tuple] = []
    row: Line
    for row in rows[rows["song"] != ""].itertuples():
        verdict, stretches = judge(row, by_query[row.query], truth)
        links += [
            (row.Index, s.Index, verdict, truth.relation(row.song, s.playing), _overlap(row, s))
            for s in stretches
        ] or [(row.Index, NO_STRETCH, verdict, Relation.UNRELATED, 0.0)]
    kinds = {"row": int, "stretch": int, "outcome": str, "relation": str, "overlap": float}
    lines = pd.DataFrame(links, columns=list(kinds)).astype(kinds).join(rows, on="row")
    return Pairs(truth, lines.join(_as_true(truth).drop(columns="query"), on="stretch"))


def _as_true(truth: Truth) -> pd.DataFrame:
    stretches = truth.stretches
    return stretches[["query", *OF_STRETCH]].join(stretches[OF_BOTH].add_prefix("true_"))


def _coincide(row: Line, stretch: Line) -> bool:
    overlap = _overlap(row, stretch)
    shorter = min(own.query_end - own.query_start for own in (row, stretch))
    return math.isinf(overlap) or overlap >= shorter / 2


def _overlap(row: Line, stretch: Line) -> float:
    """In seconds. It is negative across a gap, and infinite without times."""
    if any(math.isnan(own.query_end - own.query_start) for own in (row, stretch)):
        return math.inf
    return min(row.query_end, stretch.query_end) - max(row.query_start, stretch.query_start)
