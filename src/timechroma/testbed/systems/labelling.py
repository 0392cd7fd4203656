"""This module labels the training's alignments by their queries' truth.

MIDI pieces, solos and modules share only the notes of an instrument, so each is a hard negative for
another by construction. Two real songs or productions may share more, and their waveforms decide.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.corpus.performances import number_of, piece_of
from timechroma.corpus.songs import Song
from timechroma.scoring.pairs import VERDICTS, Pairs, Verdict, pair
from timechroma.scoring.truth import Relation, Truth
from timechroma.scoring.views.labels import SUSPECT_EVIDENCE, kinds
from timechroma.testbed.sets.relations import (
    by_collection,
    claims_in,
    compare_claim,
    has_only_notes,
)
from timechroma.testbed.sets.training.queries import ABSENT

# Chance often reaches SUSPECT_EVIDENCE, so songs of two collections are compared only from here on.
UNRELATED_EVIDENCE = 14


def paired(
    alignments: pd.DataFrame, truth: Mapping[str, Sequence[Copy]], songs: Mapping[str, Song]
) -> Pairs:
    """Pair the table that `examples` gives with the truth, which knows of no shared sound yet."""
    rows = alignments.filter(regex="^(row_.*|query|song)$").rename(
        columns=lambda c: c.removeprefix("row_")
    )
    stretches = Truth.of_copies(truth, songs).stretches
    return pair(rows, Truth(stretches, by_collection(songs.values())))


def labelled(
    alignments: pd.DataFrame, truth: Mapping[str, Sequence[Copy]], songs: Mapping[str, Song]
) -> pd.DataFrame:
    """Return a row for each alignment that has a kind, with the LABELS and its measures."""
    pairs = _with_waveforms(paired(alignments, truth, songs), songs)
    kind, rows = kinds(pairs), pairs.rows.set_index("row")
    labels = []
    for row in rows.loc[kind.index].itertuples():
        named, playing = songs[row.song], songs[row.playing]
        main = songs[truth[row.query][0].song]
        is_performance = number_of(named) is not None and piece_of(named) == piece_of(playing)
        label = kind[row.Index]
        if label == "related" and _are_family(named, playing):
            label = "undecided"  # They share a layer, which may be too faint here for the test.
        labels.append(
            {
                "query": row.query,
                "is_absent": row.query.startswith(ABSENT),
                "group": piece_of(main) if has_only_notes(main) else main.collection,
                "playing": playing.title,
                "song": named.title,
                "seconds": row.query_end - row.query_start,
                "kind": "performance" if label == "related" and is_performance else label,
            }
        )
    measures = alignments.drop(columns=["query", "song"]).filter(regex="^(?!row_)")
    return pd.DataFrame(labels, kind.index).join(measures)


def _are_family(song: Song, other: Song) -> bool:
    """Return whether two songs are productions that were cut from one song."""
    return song.collection == other.collection == piece_of(song)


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
