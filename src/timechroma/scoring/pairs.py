"""This module pairs a system's answers with the truth.

A row is one answer, and a stretch is a span of a query in the truth. `judge` alone decides whether
a row is true, shared, undecided or false. A row and a stretch coincide if they overlap by at least
half of the shorter one. Where either has no times, they always do.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Self

import pandas as pd

from timechroma.common.intervals import overlapping
from timechroma.scoring.truth import NUMBERS, ROW_COLUMNS, Relation, Truth, with_defaults

Record = Any  # A row or a stretch has its columns as attributes.
# Rows and stretches both have these columns, so a stretch's get the prefix true_.
COMMON_COLUMNS = ["song", *NUMBERS[:-1], "reversed", "partial"]
STRETCH_LABELS = ["group", "case", "playing", "name"]
NO_STRETCH = -1


class _Essentials(NamedTuple):
    """This is what the verdict needs of a row or a stretch. `label` is its table's index."""

    label: int
    query: str
    song: str
    query_start: float
    query_end: float
    playing: str


class Verdict(StrEnum):
    TRUE = "found"
    SHARED = "shared"
    UNDECIDED = "undecided"
    FALSE = "false"


# A row gets the first of these verdicts whose relation holds for a song that plays there.
VERDICTS = {
    Relation.SAME: Verdict.TRUE,
    Relation.SHARED: Verdict.SHARED,
    Relation.UNDECIDED: Verdict.UNDECIDED,
}


def judge(row: Record, stretches: Sequence[Record], truth: Truth) -> tuple[Verdict, list[Record]]:
    """A row is true if its recording plays there, and shared if a song that shares its sound does.

    With the verdict come the stretches that it rests on. A false row gets the one that it was most
    likely taken for: a similar song that plays there, or else the nearest.
    """
    coinciding = [stretch for stretch in stretches if _coincide(row, stretch)]
    for relation, verdict in VERDICTS.items():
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
        """Return the shared, the undecided and the false rows."""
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
    answers = [row for row in _records(rows) if row.song != ""]
    links: list[tuple] = []
    for row, candidates in zip(answers, _candidates(answers, truth), strict=True):
        verdict, stretches = judge(row, candidates, truth)
        links += [
            (row.label, s.label, verdict, truth.relation(row.song, s.playing), _overlap(row, s))
            for s in stretches
        ] or [(row.label, NO_STRETCH, verdict, Relation.UNRELATED, 0.0)]
    dtypes = {"row": int, "stretch": int, "outcome": str, "relation": str, "overlap": float}
    table = pd.DataFrame(
        {
            name: pd.Series([link[column] for link in links], dtype=dtype)
            for column, (name, dtype) in enumerate(dtypes.items())
        }
    )
    linked_rows = rows.take(table["row"].to_numpy())
    linked_stretches = _prefixed_stretches(truth).drop(columns="query").reindex(table["stretch"])
    linked_rows.index = linked_stretches.index = table.index
    return Pairs(truth, pd.concat([table, linked_rows, linked_stretches], axis=1))


def _candidates(rows: Sequence[Record], truth: Truth) -> Iterator[list[Record]]:
    """Yield for each row the few stretches that its verdict can rest on, in the truth's order."""
    related_songs = defaultdict[str, set[str]](set)
    for songs in truth.relations:
        for song in songs:
            related_songs[song] |= songs
    stretches, row_numbers = defaultdict(list), defaultdict(list)
    for stretch in _records(truth.stretches):
        stretches[stretch.query].append(stretch)
    for number, row in enumerate(rows):
        row_numbers[row.query].append(number)
    candidates: dict[int, list[Record]] = {}
    for query, numbers in row_numbers.items():
        chosen = _in_query([rows[number] for number in numbers], stretches[query], related_songs)
        for number, indices in zip(numbers, chosen, strict=True):
            candidates[number] = [stretches[query][index] for index in sorted(indices)]
    return (candidates[number] for number in range(len(rows)))


def _in_query(
    rows: Sequence[Record], stretches: Sequence[Record], related_songs: Mapping[str, set[str]]
) -> list[set[int]]:
    """Return for each of a query's rows the indices of the stretches that can matter to it.

    Those are the stretches that it overlaps, and the nearest on each side. Where times are missing
    all overlap alike, so only the first one and those of related songs matter.
    """
    timed = [index for index, stretch in enumerate(stretches) if _has_times(stretch)]
    untimed = [index for index, stretch in enumerate(stretches) if not _has_times(stretch)]
    all_by_song, untimed_by_song = defaultdict(list), defaultdict(list)
    for index, stretch in enumerate(stretches):
        all_by_song[stretch.playing].append(index)
    for index in untimed:
        untimed_by_song[stretches[index].playing].append(index)
    # Of equally near stretches, these orders put the truth's first one next to the row.
    by_start = sorted(timed, key=lambda index: stretches[index].query_start)
    by_end = sorted(timed, key=lambda index: (stretches[index].query_end, -index))
    chosen = []
    for row in rows:
        if _has_times(row):
            after = bisect_right(by_start, row.query_end, key=lambda i: stretches[i].query_start)
            before = bisect_left(by_end, row.query_start, key=lambda i: stretches[i].query_end)
            indices = {*by_start[after : after + 1], *by_end[before - 1 : before], *untimed[:1]}
        else:
            indices = {0} if stretches else set()
        by_song = untimed_by_song if _has_times(row) else all_by_song
        for song in {row.song, *related_songs.get(row.song, ())}:
            indices.update(by_song.get(song, ()))
        chosen.append(indices)
    timed_rows = [number for number, row in enumerate(rows) if _has_times(row)]
    for row_index, index in overlapping(
        [(rows[number].query_start, rows[number].query_end) for number in timed_rows],
        [(stretches[index].query_start, stretches[index].query_end) for index in timed],
    ):
        chosen[timed_rows[row_index]].add(timed[index])
    return chosen


def _records(table: pd.DataFrame) -> Iterator[Record]:
    """Yield what the verdict needs of each of a table's rows or stretches."""
    playing = table["playing" if "playing" in table else "song"]
    columns = (table[name] for name in ("query", "song", "query_start", "query_end"))
    return map(_Essentials, table.index, *(column.tolist() for column in (*columns, playing)))


def _prefixed_stretches(truth: Truth) -> pd.DataFrame:
    """Return the stretches, with the prefix true_ on the columns that rows have too."""
    names = ["query", *STRETCH_LABELS]
    prefixed = [f"true_{name}" for name in COMMON_COLUMNS]
    return truth.stretches[names + COMMON_COLUMNS].set_axis(names + prefixed, axis=1)


def _has_times(span: Record) -> bool:
    return not math.isnan(span.query_end - span.query_start)


def _coincide(row: Record, stretch: Record) -> bool:
    overlap = _overlap(row, stretch)
    shorter = min(span.query_end - span.query_start for span in (row, stretch))
    return math.isinf(overlap) or overlap >= shorter / 2


def _overlap(row: Record, stretch: Record) -> float:
    """Return the overlap in seconds. It is negative across a gap, and infinite without times."""
    if not (_has_times(row) and _has_times(stretch)):
        return math.inf
    return min(row.query_end, stretch.query_end) - max(row.query_start, stretch.query_start)
