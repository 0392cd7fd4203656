"""This module writes our test sets: references/, queries/, their truth, a manifest and credits."""

import hashlib
import shutil
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile

from timechroma.attacks.catalogue import Attack
from timechroma.attacks.mashups import after_attack
from timechroma.common.files import PathLike, atomic
from timechroma.copies import Copy
from timechroma.corpus.performances import is_original
from timechroma.corpus.songs import Corpus, Song
from timechroma.scoring.truth import STRETCH_COLUMNS, Truth
from timechroma.testbed.sets import blind
from timechroma.testbed.sets.roles import evaluation_roles

MASHUP = "mashup"
WITH_VOICES = ("field", "versions", blind.NAME)
CUT_COLUMNS = ["song_start", "song_end", "tempo", "pitch_semitones"]


def songs_of(music: Iterable[Corpus]) -> dict[str, Song]:
    """Return the songs of all these corpora, by id."""
    return {song.id: song for corpus in music for song in corpus.songs}


def credits(music: Iterable[Corpus]) -> pd.DataFrame:
    """Return each song's title and collection, by its id."""
    rows = [(song.id, song.title, song.collection) for song in songs_of(music).values()]
    return pd.DataFrame(rows, columns=["song", "title", "collection"]).set_index("song")


def references_of(test_set: str, music: Sequence[Corpus], absent: int) -> list[Song]:
    """Return the songs that a system indexes for a test set.

    `music` has the corpus that the queries are cut from, and then any distractors.
    """
    corpus, *distractors = music
    if test_set == MASHUP:
        return corpus.split(absent)[0]
    if test_set == "performances":
        return list(filter(is_original, corpus.songs))
    if test_set == "versions":
        return list(songs_of(music).values())
    if test_set == blind.NAME:
        return blind.roles(corpus.songs).indexed + list(songs_of(distractors).values())
    return evaluation_roles(corpus, absent).indexed


def query_id(name: str) -> str:
    """Return a file's stem that says nothing of what the query holds."""
    return "q" + hashlib.sha256(name.encode()).hexdigest()[:12]


def attacked_truth(snippets: Sequence[Copy], attacks: Sequence[str]) -> dict[str, list[Copy]]:
    """Return the truth of the mash-up under each attack, by the query's name."""
    return {f"{MASHUP}@{name}": after_attack(snippets, Attack.parse(name)) for name in attacks}


def truth_table(queries: Mapping[str, Sequence[Copy]], references: Collection[str]) -> pd.DataFrame:
    """Return a row for each stretch. The `queries` are named GROUP@CASE, and perhaps @NUMBER."""
    stretches = Truth.of_copies(queries, references).stretches
    names = stretches["query"]
    group, case = (names.str.split("@").str[part] for part in (0, 1))
    named = stretches.assign(query=names.map(query_id), group=group, case=case, name=names)
    return named[list(STRETCH_COLUMNS)]


def manifest(truth: pd.DataFrame, references: Collection[str]) -> pd.DataFrame:
    """List each reference and each cut, in a form that is the same wherever the set is built."""
    cuts = truth[["name", "playing", *CUT_COLUMNS]].rename(columns={"playing": "song"}).round(2)
    indexed = pd.DataFrame({"name": "reference", "song": sorted(references)})
    return pd.concat([indexed, cuts.sort_values(["name", "song", "song_start"])])


def write_audio(folder: PathLike, signals: Iterable[tuple[str, np.ndarray]], rate: int) -> None:
    """Write each mono signal, shape (samples,), as STEM.flac in a new folder."""
    with atomic(folder) as scratch:
        scratch.mkdir()
        for stem, signal in signals:
            soundfile.write(scratch / f"{stem}.flac", signal, rate, compression_level=0)


def write_licences(folder: PathLike, packages: Iterable[Path]) -> None:
    """Copy each downloaded package's copyright file, which names the authors and the licences."""
    with atomic(folder) as scratch:
        scratch.mkdir()
        for package in packages:
            for file in package.glob("*copyright"):
                shutil.copy(file, scratch / f"{package.name}.{file.name}.txt")
