"""This module labels the training's alignments by their queries' truth.

MIDI pieces, solos and modules share only the notes of an instrument, so each is a hard negative for
another by construction. Two real songs or productions may share more, and their waveforms decide.
The waveforms also tell whether a song repeats a passage as a loop or as another take.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.corpus.performances import number_of, piece_of
from timechroma.corpus.songs import Song
from timechroma.detector.training.labels import LABELS
from timechroma.detector.training.threshold import Exposure
from timechroma.scoring.pairs import VERDICTS, Pairs, Verdict, pair
from timechroma.scoring.truth import NUMBERS, Relation, Truth
from timechroma.scoring.views.false_rows import HOUR
from timechroma.scoring.views.labels import SUSPECT_EVIDENCE, kinds
from timechroma.testbed.sets.relations import (
    by_collection,
    claims_in,
    compare_claim,
    has_only_notes,
)
from timechroma.testbed.sets.training.queries import ABSENT

# Chance often reaches SUSPECT_EVIDENCE, so songs of two collections are compared only from here on.
UNRELATED_EVIDENCE = 11
TESTED_REPEATS = 5  # So many of a query's repeats are compared. A song that loops has dozens.
# These columns of the alignments' table make a row, and get the names that find gives them.
ROW_NAMES = {"query": "query", "song": "song"} | {f"row_{n}": n for n in (*NUMBERS, "reversed")}


def paired(
    alignments: pd.DataFrame, truth: Mapping[str, Sequence[Copy]], songs: Mapping[str, Song]
) -> Pairs:
    """Pair the table that `examples` gives with the truth, which knows of no shared sound yet."""
    rows = alignments[list(ROW_NAMES)].rename(columns=ROW_NAMES)
    stretches = Truth.of_copies(truth, songs).stretches
    return pair(rows, Truth(stretches, by_collection(songs.values())))


def labelled(
    alignments: pd.DataFrame, truth: Mapping[str, Sequence[Copy]], songs: Mapping[str, Song]
) -> pd.DataFrame:
    """Return a row for each alignment that has a kind, with the LABELS and its measures.

    A row is undecided if its song may share sound with one in the query, at any place.
    """
    pairs = _with_waveforms(paired(alignments, truth, songs), songs)
    repeats = _replayed(pairs, truth, songs)
    kind = pd.Series("repeat", repeats, object).combine_first(kinds(pairs))
    rows = pairs.rows.set_index("row")
    sharing = pairs.untrue[pairs.untrue["outcome"] != Verdict.FALSE]
    in_doubt = set(map(frozenset, sharing[["song", "playing"]].to_numpy()))
    labels = []
    for row, label in zip(rows.loc[kind.index].itertuples(), kind, strict=True):
        named, played = songs[row.song], [songs[copy.song] for copy in truth[row.query]]
        if label in ("related", "unrelated"):
            if any({named.id, song.id} in in_doubt or _are_family(named, song) for song in played):
                label = "undecided"
            elif number_of(named) is not None and piece_of(named) in map(piece_of, played):
                label = "performance"
        main = played[0]
        group = piece_of(main) if has_only_notes(main) else main.collection
        music = "other" if label == "repeat" else _music(row.query, main)
        labels.append((row.query, music, group, named.title, label))
    measures = alignments.drop(columns=list(ROW_NAMES))
    return pd.DataFrame(labels, kind.index, LABELS).join(measures)


def exposure(truth: Mapping[str, Sequence[Copy]], songs: Mapping[str, Song]) -> Exposure:
    """Add up the queries in which the threshold counts false rows."""
    mains = [(_music(name, songs[main.song]), main) for name, (main, *_) in truth.items()]
    return Exposure(
        sum(main.query_end for music, main in mains if music == "absent") / HOUR,
        sum(music == "rendered" for music, _ in mains),
    )


def _music(query: str, main: Song) -> str:
    if has_only_notes(main):
        return "rendered"
    return "absent" if query.startswith(ABSENT) else "other"


def _are_family(song: Song, other: Song) -> bool:
    """Return whether two songs are productions of one family, which share a layer."""
    return song.collection == other.collection == piece_of(song) and not has_only_notes(song)


def _replayed(
    pairs: Pairs, truth: Mapping[str, Sequence[Copy]], songs: Mapping[str, Song]
) -> list[int]:
    """Return the rows that find an absent passage elsewhere in its song, as another take."""
    hidden = {name: main.song for name, (main, *_) in truth.items() if name.startswith(ABSENT)}
    claims = pairs.true[pairs.true["song"] == pairs.true["query"].map(hidden)]
    claims = claims[claims["score"] > SUSPECT_EVIDENCE].groupby("query").head(TESTED_REPEATS)
    return [
        claim.row
        for claim in claims.assign(relation=Relation.SIMILAR).itertuples()
        if compare_claim(claim, songs).relation is Relation.SIMILAR
    ]


def _with_waveforms(pairs: Pairs, songs: Mapping[str, Song]) -> Pairs:
    """Judge each false row that may rest on shared sound by the waveforms of its own passage."""
    claims = claims_in(pairs.false, songs, may_share=True)
    least = np.where(claims["relation"] == Relation.SIMILAR, SUSPECT_EVIDENCE, UNRELATED_EVIDENCE)
    claims = claims[claims["score"] > least]
    table = pairs.table.copy()
    table.loc[claims.index, "outcome"] = [
        VERDICTS.get(compare_claim(claim, songs).relation, Verdict.FALSE)
        for claim in claims.itertuples()
    ]
    return replace(pairs, table=table)
