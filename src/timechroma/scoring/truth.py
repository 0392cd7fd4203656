"""The truth has one form, which says what plays in each query and how songs are related.

Times are seconds. What a row leaves out is NaN, or an empty name.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Self

import numpy as np
import pandas as pd

from timechroma.copies import CHOSEN, Copy

NAMES = ["query", "song"]
TIMES = ["query_start", "query_end", "song_start", "song_end"]
NUMBERS = [*TIMES, "tempo", "pitch_semitones", "score"]
FLAGS = ["reversed", "partial", "guess"]  # A guess is a row under its system's own threshold.
# These are a stretch's columns, with their defaults where a file has no such column. `playing`
# names its song even if the references lack it, and `song` is then empty.
STRETCH_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(NAMES, ""),
    **dict.fromkeys(NUMBERS[:-1], np.nan),
    **dict.fromkeys(["group", "case", "playing", "name"], ""),
    **dict.fromkeys(FLAGS[:-1], False),
}
ROW_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(NAMES, ""),
    **dict.fromkeys(NUMBERS, np.nan),
    **dict.fromkeys(FLAGS, False),
    "choice": CHOSEN,  # This is the choice among the versions of a song.
}


class Relation(StrEnum):
    SAME = "same"  # The two songs are one recording.
    SHARED = "shared"  # They share recorded sound: a stem, a loop, a sample of a second or more.
    UNDECIDED = "undecided"  # It is not known whether they share recorded sound.
    SIMILAR = "similar"  # They share only instruments, single hits, a singer or the notes.
    UNRELATED = "unrelated"


Relations = Mapping[frozenset[str], Relation]  # Two songs that it does not list are unrelated.


@dataclass(frozen=True)
class Truth:
    """`stretches` has a row for each stretch of a query in which one song plays."""

    stretches: pd.DataFrame
    relations: Relations = field(default_factory=dict)

    @classmethod
    def of(cls, table: pd.DataFrame, relations: Relations | None = None) -> Self:
        """Build the truth from a table, which may lack some of the columns and have others."""
        table = with_defaults(table, STRETCH_COLUMNS)
        playing = table["playing"].where(table["song"] == "", table["song"])
        return cls(table.assign(playing=playing), relations or {})

    @classmethod
    def of_copies(cls, queries: Mapping[str, Sequence[Copy]], references: Collection[str]) -> Self:
        """Build the truth from each query's copies. A song that `references` lacks is absent."""
        table = rows_of(queries).drop(columns=["score", "guess", "choice"])
        song = table["song"].where(table["song"].isin(set(references)), "")
        return cls.of(table.assign(song=song, playing=table["song"]))

    def relation(self, song: str, other: str) -> Relation:
        if song == other:
            return Relation.SAME
        return self.relations.get(frozenset((song, other)), Relation.UNRELATED)

    def only(self, queries: Iterable[str]) -> Self:
        """Return the truth of these queries alone."""
        stretches = self.stretches[self.stretches["query"].isin(set(queries))]
        return type(self)(stretches, self.relations)


def rows_of(answers: Mapping[str, Sequence[Copy]]) -> pd.DataFrame:
    """Turn each query's copies into one table, with a row for each copy."""
    rows = [vars(copy) | {"query": query} for query, copies in answers.items() for copy in copies]
    return with_defaults(pd.DataFrame(rows), ROW_COLUMNS)[list(ROW_COLUMNS)]


def with_defaults(table: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Fill missing columns and cells with the defaults in `columns`, and number the rows from 0."""
    filled = {name: table[name].array for name in table}
    for name, default in columns.items():
        cells = table[name].tolist() if name in table else [default] * len(table)
        cells = [default if pd.isna(cell) else cell for cell in cells]
        filled[name] = pd.Series(cells, dtype=type(default)).array
    return pd.DataFrame(filled)
