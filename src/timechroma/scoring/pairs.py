"""This module pairs a system's answers with the truth.

A row is one answer, and a stretch is a span of a query in the truth. `judge` alone decides whether
a row is true, shared or false. A row and a stretch coincide if they overlap by at least half of the
shorter one. Where either has no times, they always do.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

import pandas as pd

from timechroma.scoring.truth import NUMBERS, ROW_COLUMNS, Relation, Truth, with_defaults

Record = Any  # A row or a stretch comes from `itertuples`, with its columns as attributes.
# Rows and stretches both have these columns, so a stretch's get the prefix true_.
COMMON_COLUMNS = ["song", *NUMBERS[:-1], "reversed", "partial"]
STRETCH_LABELS = ["group", "case", "playing", "name"]
NO_STRETCH = -1


class Verdict(StrEnum):
    TRUE = "found"
    SHARED = "shared"
    FALSE = "false"


def judge(row: Record, stretches: Sequence[Record], truth: Truth) -> tuple[Verdict, list[Record]]:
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
    """`table` has each of a system's rows beside each stretch that its verdict rests on.

    The columns `row` and `stretch` number them. `outcome` is the verdict, and `relation` is how
    the row's song is related to the one that is `playing`.
    """

    truth: Truth
    table: pd.DataFrame

    @property
    def rows(self) -> pd.DataFrame:
        """Return each of the system's rows once."""
        return self.table.drop_duplicates("row")

    @property
    def true(self) -> pd.DataFrame:
        """Return each true row beside each stretch that it answers."""
        return self.table[self.table["outcome"] == Verdict.TRUE]

    @property
    def untrue(self) -> pd.DataFrame:
        """Return the shared rows and the false ones."""
        return self.rows[self.rows["outcome"] != Verdict.TRUE]

    @property
    def false(self) -> pd.DataFrame:
        return self.rows[self.rows["outcome"] == Verdict.FALSE]

    @property
    def snippets(self) -> pd.DataFrame:
        """Return each stretch of a reference, beside the true row that covers most of it.

        The column `rows` counts the stretch's true rows.
        """
        stretches, true_rows = _prefixed_stretches(self.truth), self.true
        indexed = stretches[stretches["true_song"] != ""]
        by_overlap = true_rows.sort_values("overlap", ascending=False, kind="stable")
        best = by_overlap.drop_duplicates("stretch")
        row_counts = true_rows["stretch"].value_counts().reindex(indexed.index, fill_value=0)
        return indexed.join(best.set_index("stretch")[["song", *NUMBERS]]).assign(
            rows=row_counts, found=(row_counts > 0).astype(int), snippets=1
        )

    def where(self, mask: pd.Series) -> Self:
        """Return the pairs as if the system had given only what `mask` picks in `table`."""
        return type(self)(self.truth, self.table[mask])

    def reported(self) -> Self:
        """Return the pairs without the guesses."""
        return self.where(~self.table["guess"])

    def only(self, queries: Iterable[str]) -> Self:
        """Return the pairs and the truth of these queries alone."""
        names = set(queries)
        return type(self)(self.truth.only(names), self.table[self.table["query"].isin(names)])


def pair(rows: pd.DataFrame, truth: Truth) -> Pairs:
    """Judge each row, and pair it with the stretches that its verdict rests on.

    `rows` has find's columns, as far as the system gives them. It names queries and songs as the
    truth does.
    """
    rows = with_defaults(rows, ROW_COLUMNS)[list(ROW_COLUMNS)]
    by_query: dict[Any, list[Record]] = defaultdict(list)
    for stretch in truth.stretches.itertuples():
        by_query[stretch.query].append(stretch)
    links: list[tuple] = []
    row: Record
    for row in rows[rows["song"] != ""].itertuples():
        verdict, stretches = judge(row, by_query[row.query], truth)
        links += [
            (row.Index, s.Index, verdict, truth.relation(row.song, s.playing), _overlap(row, s))
            for s in stretches
        ] or [(row.Index, NO_STRETCH, verdict, Relation.UNRELATED, 0.0)]
    dtypes = {"row": int, "stretch": int, "outcome": str, "relation": str, "overlap": float}
    table = pd.DataFrame(links, columns=list(dtypes)).astype(dtypes).join(rows, on="row")
    return Pairs(truth, table.join(_prefixed_stretches(truth).drop(columns="query"), on="stretch"))


def _prefixed_stretches(truth: Truth) -> pd.DataFrame:
    """Return the stretches, with the prefix true_ on the columns that rows have too."""
    stretches = truth.stretches
    return stretches[["query", *STRETCH_LABELS]].join(stretches[COMMON_COLUMNS].add_prefix("true_"))


def _coincide(row: Record, stretch: Record) -> bool:
    overlap = _overlap(row, stretch)
    shorter = min(span.query_end - span.query_start for span in (row, stretch))
    return math.isinf(overlap) or overlap >= shorter / 2


def _overlap(row: Record, stretch: Record) -> float:
    """Return the overlap in seconds. It is negative across a gap, and infinite without times."""
    if any(math.isnan(span.query_end - span.query_start) for span in (row, stretch)):
        return math.inf
    return min(row.query_end, stretch.query_end) - max(row.query_start, stretch.query_start)
