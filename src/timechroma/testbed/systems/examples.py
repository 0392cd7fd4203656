"""An example is an alignment that the search finds in a training query, labelled by its truth.

No earlier step depends on the classifier, so the examples need no earlier training.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.random import Generator

from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.performances import number_of, piece_of
from timechroma.corpus.songs import Song
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.model import Model
from timechroma.detector.search.pipeline import Search, windows
from timechroma.detector.storage.memory import in_memory
from timechroma.detector.storage.searchable import Searchable
from timechroma.detector.training.labels import LABELS
from timechroma.scoring.pairs import pair
from timechroma.scoring.truth import Relation, Relations, Truth, rows_of
from timechroma.scoring.views.labels import SUSPECT_EVIDENCE, kinds
from timechroma.testbed.sets.relations import by_collection, compare_waveforms, with_shared
from timechroma.testbed.sets.training import trackers
from timechroma.testbed.sets.training.queries import ABSENT, DISTURBED, SPARED
from timechroma.testbed.sets.training.solos import is_solo
from timechroma.testbed.systems.alignments import as_copy

# These shares of each form of query have their main song hidden from the search. A disturbance
# hides what tells a look-alike from a copy, and copies must then be the commoner.
ABSENT_SHARES = {ABSENT: 1, SPARED: 0.45, DISTURBED: 0.2}
FORMAT_1_SHARE = 0.1  # This share of the queries meets songs that have no peaks, as in format 1.


def examples(
    queries: Iterable[tuple[str, np.ndarray, list[Copy]]],
    songs: Mapping[str, Song],
    stored: Mapping[str, Features],
    model: Model,
) -> pd.DataFrame:
    """Return a row for each alignment, with the columns of `LABELS` and its measures.

    A query's audio is mono at the model's rate, shape (samples,). Only the queries of these `songs`
    are searched.
    """
    without_peaks = {name: song._replace(stored_peaks=None) for name, song in stored.items()}
    libraries = [in_memory(features, model) for features in (stored, without_peaks)]
    labelled: list[dict] = []
    relations = by_collection(songs.values())
    for name, audio, truth in queries:
        if played := songs.get(truth[0].song):
            random = generator(0, "example", name)
            library = libraries[random.random() < FORMAT_1_SHARE]
            is_absent = random.random() < ABSENT_SHARES[name.partition("@")[0]]
            left_out = _hidden(played, songs, random, is_absent=is_absent)
            hidden = {n: np.inf for n, song_id in library.names.items() if song_id in left_out}
            alignments = list(_alignments(audio, library, hidden))
            rows = [row for row, _ in alignments]
            for number, kind in _kinds(rows, truth, songs, relations).items():
                title = songs[rows[number].song].title
                labels = name, piece_of(played), title, library.points, kind
                labelled.append(dict(zip(LABELS, labels, strict=True)) | alignments[number][1])
    return pd.DataFrame(labelled)


def _hidden(
    played: Song, songs: Mapping[str, Song], random: Generator, *, is_absent: bool
) -> set[str]:
    """Return the ids of the songs to hide from the search for one query.

    The search meets one performance of a piece, and all tracks of a family but the absent one.
    """
    family = [song.id for song in songs.values() if piece_of(song) == piece_of(played)]
    others = [song for song in family if song != played.id]
    if number_of(played) is None or not others:
        return {played.id} if is_absent else set()
    return set(family) - {str(random.choice(others)) if is_absent else played.id}


def _alignments(
    audio: np.ndarray, library: Searchable, hidden: Mapping[int, float]
) -> Iterator[tuple[Copy, dict[str, float]]]:
    """Yield each alignment in mono audio of shape (samples,), as a copy with its measures."""
    for window in windows([audio], library.model):
        for alignment, measures in Search(hidden=hidden).measured(window, library):
            copy = as_copy(alignment, window, library)
            yield copy, {name: float(measure) for name, measure in measures.items()}


def _kinds(
    rows: Sequence[Copy], played: Sequence[Copy], songs: Mapping[str, Song], relations: Relations
) -> dict[int, str]:
    """Return each row's kind, by its number.

    A similar song that plays the same piece is another performance.
    """
    answers = rows_of({"": rows})
    truth = Truth(Truth.of_copies({"": played}, songs).stretches, relations)
    pairs = pair(answers, truth)
    pieces = {piece_of(songs[true.song]) for true in played}
    performances = {
        row.song
        for row in rows
        if number_of(songs[row.song]) is not None and piece_of(songs[row.song]) in pieces
    }
    # MIDI pieces, solos and modules share notes of an instrument, and that makes no copy.
    may_share = [row.song for row in rows if not _has_only_notes(songs[row.song])]
    false = pairs.false[pairs.false["song"].isin(may_share)]
    suspects = false[(false["relation"] == Relation.SIMILAR) & (false["score"] > SUSPECT_EVIDENCE)]
    if len(suspects):
        pairs = pair(
            answers,
            Truth(truth.stretches, with_shared(relations, compare_waveforms(suspects, songs))),
        )
    return {
        number: "performance" if kind == "related" and rows[number].song in performances else kind
        for number, kind in kinds(pairs).to_dict().items()
    }


def _has_only_notes(song: Song) -> bool:
    return number_of(song) is not None or is_solo(song) or song.collection == trackers.PACKAGE
