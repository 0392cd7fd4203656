"""This benchmark counts false rows in an hour, by the threshold and by the size of the library.

Each song of the test set is searched with itself hidden, so its album stays in the library.
"""

from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.distractors import PREFIX
from timechroma.attacks.signals import pack, unpack
from timechroma.corpus.songs import Corpus, Song
from timechroma.detector.search.pipeline import Search
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.opening import searchable
from timechroma.detector.training.threshold import STATED_THRESHOLDS
from timechroma.scoring.pairs import Pairs, Verdict, pair
from timechroma.scoring.truth import Relations, Truth, rows_of
from timechroma.scoring.views.false_rows import in_absent_audio
from timechroma.scoring.views.listings import EVIDENCE, untrue_rows
from timechroma.testbed.sets.queries import DETECTOR_RATE
from timechroma.testbed.sets.relations import by_collection, compare_waveforms, with_shared
from timechroma.testbed.sets.roles import part_of, roles

ROW_COLUMNS = ["hours", "playing", "query_start", "query_end", "reported", "song_start", "score"]
ROW_COLUMNS += ["partial", "outcome", *EVIDENCE]


def played_songs(corpus: Corpus) -> list[Song]:
    """Return the test set's songs, on which no choice was made."""
    part = part_of(roles(corpus.songs), "test")
    return part.indexed + part.absent


def search_hidden(library: Path, songs: Sequence[Song], seconds: float) -> pd.DataFrame:
    """Return the rows for the first `seconds` of each song, down to the lowest stated threshold."""
    answers = {}
    with closing(Store(library)) as store:
        stored = searchable(store, 1)
        for song in songs:
            hidden = {entry.id: np.inf for entry in store.entries_from(song.id)}
            audio = unpack(pack(song.read(0, seconds), DETECTOR_RATE))
            answers[song.id] = Search(min(STATED_THRESHOLDS), hidden=hidden).copies([audio], stored)
    return rows_of(answers)


def tables(
    rows: Mapping[int, pd.DataFrame],
    seconds: Mapping[int, float],
    played: Sequence[Song],
    songs: Mapping[str, Song],
) -> dict[str, pd.DataFrame]:
    """Count the rows at each threshold, and list those that pass the default one.

    `rows` and `seconds` are those of `search_hidden`, by the library's hours.
    """

    def paired(relations: Relations) -> dict[int, Pairs]:
        return {size: pair(rows[size], _truth(played, seconds[size], relations)) for size in rows}

    relations = by_collection(songs.values())
    false = pd.concat(pairs.false for pairs in paired(relations).values())
    comparisons = compare_waveforms(false.sort_values("score", ascending=False), songs)
    counts, listed = [], []
    for size, pairs in paired(with_shared(relations, comparisons)).items():
        for threshold in STATED_THRESHOLDS:
            passing = pairs.where(pairs.table["score"] >= threshold)
            shared = passing.rows[passing.rows["outcome"] == Verdict.SHARED]
            counts.append(
                {"hours": size, "threshold": threshold}
                | in_absent_audio(passing).drop(columns="group").iloc[0].to_dict()
                | {"false_made": passing.false["song"].str.startswith(PREFIX).sum()}
                | {"shared_partial": shared["partial"].sum()}
            )
        shown = pairs.where(pairs.table["score"] >= Search().threshold)
        listed.append(untrue_rows(shown, _titles(songs, shown), comparisons).assign(hours=size))
    return {"false": pd.DataFrame(counts), "false_rows": pd.concat(listed)[ROW_COLUMNS]}


def _truth(played: Sequence[Song], seconds: float, relations: Relations) -> Truth:
    ends = [min(song.seconds, seconds) for song in played]
    ids = [song.id for song in played]
    stretches = pd.DataFrame({"query": ids, "playing": ids, "query_end": ends, "song_end": ends})
    unchanged = {"query_start": 0.0, "song_start": 0.0, "tempo": 1.0, "pitch_semitones": 0.0}
    return Truth.of(stretches.assign(**unchanged), relations)


def _titles(songs: Mapping[str, Song], pairs: Pairs) -> pd.DataFrame:
    """Return the title and the collection of each song, and of each distractor that has a row."""
    described = {name: (name, PREFIX) for name in pairs.rows["song"]}
    described |= {song.id: (song.title, song.collection) for song in songs.values()}
    return pd.DataFrame.from_dict(described, "index", columns=["title", "collection"])
