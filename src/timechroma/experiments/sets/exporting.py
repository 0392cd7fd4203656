"""Our test sets as files: references/, queries/, truth.csv and the music's credits."""

import hashlib
import shutil
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile

from timechroma.attacks.catalogue import Attack
from timechroma.attacks.mashups import after_attack
from timechroma.common.files import PathLike, atomic
from timechroma.copies import Copy
from timechroma.corpus.songs import Corpus, Song
from timechroma.experiments.scoring.sheets import NUMBERS
from timechroma.experiments.sets.roles import evaluation_roles

MASHUP = "mashup"


def references_of(test_set: str, corpus: Corpus, absent: int) -> list[Song]:
    return (
        corpus.split(absent)[0] if test_set == MASHUP else evaluation_roles(corpus, absent).indexed
    )


def query_id(name: str) -> str:
    """A file's stem that says nothing of what the query holds."""
    return "q" + hashlib.sha256(name.encode()).hexdigest()[:12]


def attacked_truth(snippets: Sequence[Copy], attacks: Sequence[str]) -> dict[str, list[Copy]]:
    return {f"{MASHUP}@{name}": after_attack(snippets, Attack.parse(name)) for name in attacks}


def truth_table(truth: Mapping[str, Sequence[Copy]], indexed: Collection[str]) -> pd.DataFrame:
    """Queries are named GROUP@CASE, and perhaps @NUMBER. An absent song's line has no song."""
    lines = []
    for name, copies in truth.items():
        group, case, *_ = name.split("@")
        about = {"query": query_id(name), "group": group, "case": case}
        lines += [
            about | asdict(copy)
            if copy.song in indexed
            else about | {"query_start": copy.query_start, "query_end": copy.query_end}
            for copy in copies
        ] or [about]
    return pd.DataFrame(lines, columns=["query", "song", *NUMBERS[:-1], "group", "case"])


def write_audio(folder: PathLike, signals: Iterable[tuple[str, np.ndarray]], rate: int) -> None:
    with atomic(folder) as scratch:
        scratch.mkdir()
        for stem, signal in signals:
            soundfile.write(scratch / f"{stem}.flac", signal, rate, compression_level=0)


def write_licences(folder: PathLike, packages: Iterable[Path]) -> None:
    """Each downloaded package's copyright file, which names the authors and the licences."""
    with atomic(folder) as scratch:
        scratch.mkdir()
        for package in packages:
            for file in package.glob("*copyright"):
                shutil.copy(file, scratch / f"{package.name}.{file.name}.txt")
