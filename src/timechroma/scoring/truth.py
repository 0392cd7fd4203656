"""The one form of truth: what plays in each query, and how songs are related.

Times are seconds. What a line leaves out is NaN, or an empty name.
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
FLAGS = ["reversed", "partial", "guess"]  # a guess is a row under its system's own threshold
# Of a stretch, with their values where a file has no such column. `playing` names its song even
# if the references lack it, and `song` is then empty.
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
    "choice": CHOSEN,  # among the versions of a song
}


class Relation(StrEnum):
    SAME = "same"  # one recording
    SHARED = "shared"  # they share recorded sound: a stem, a loop, a sample of a second or more
    SIMILAR = "similar"  # they share only instruments, single hits, a singer or the notes
    UNRELATED = "unrelated"


Relations = Mapping[frozenset[str], Relation]  # two songs that it does not list are unrelated


@dataclass(frozen=True)
class Truth:
    """`stretches` has a line for each stretch of a query in which one song plays."""

    stretches: pd.DataFrame
    relations: Relations = field(default_factory=dict)

    @classmethod
    def of(cls, lines: pd.DataFrame, relations: Relations | None = None) -> Self:
        """From a table that may lack some of the columns, and have others."""
        lines = completed(lines, STRETCH_COLUMNS)
        playing = lines["playing"].where(lines["song"] == "", lines["song"])
        return cls(lines.assign(playing=playing), relations or {})

    @classmethod
    def of_copies(cls, queries: Mapping[str, Sequence[Copy]], held: Collection[str]) -> Self:
        """`held` are the songs of the references."""
        lines = rows_of(queries).drop(columns=["score", "guess", "choice"])
        song = lines["song"].where(lines["song"].isin(set(held)), "")
        return cls.of(lines.assign(song=song, playing=lines["song"]))

    def relation(self, one: str, other: str) -> Relation:
        if one == other:
            return Relation.SAME
        return self.relations.get(frozenset((one, other)), Relation.UNRELATED)

    def only(self, queries: Iterable[str]) -> Self:
        kept = self.stretches[self.stretches["query"].isin(set(queries))]
        return type(self)(kept, self.relations)


def rows_of(answers: Mapping[str, Sequence[Copy]]) -> pd.DataFrame:
    """Copies by query, as a table."""
    lines = [vars(copy) | {"query": query} for query, own in answers.items() for copy in own]
    return completed(pd.DataFrame(lines), ROW_COLUMNS)[list(ROW_COLUMNS)]


def completed(table: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """With a value in each of these columns, and its lines numbered from 0."""
    whole = {
        name: [own if pd.notna(own) else usual for own in table[name]] if name in table else usual
        for name, usual in columns.items()
    }
    kinds = {name: type(usual) for name, usual in columns.items()}
    return table.reset_index(drop=True).assign(**whole).astype(kinds)
