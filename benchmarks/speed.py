"""The speed of the commands with a small library, and of the paper's method."""

import logging
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import soundfile
from threadpoolctl import threadpool_limits

import timechroma
from benchmarks.queries import few_songs
from benchmarks.reference import plain_fingerprints, same_points_percent
from benchmarks.timing import (
    floor,
    in_turn,
    megabytes,
    one_core,
    ours,
    quietly,
    seconds,
    serving,
    timed,
)
from timechroma.attacks.signals import pack, unpack
from timechroma.audio.rates import RATE
from timechroma.corpus.songs import Corpus, Song
from timechroma.corpus.voices import talks

Row = tuple[str, float, str]  # measure, value, target


class Queries(NamedTuple):
    """The first two are for a library of all songs, and the others for one of a few."""

    mix: str
    clip: str
    short_mix: str
    absent: str
    whole: str


def adding(
    corpus: Corpus, few: Sequence[Song], work: Path, cores: int, rounds: int
) -> Iterator[Row]:
    hours = sum(song.seconds for song in corpus.songs) / 3600
    add = ours("add", work / "real", *(song.path for song in corpus.songs))
    yield "add: core-seconds per hour of music", add["cpu_seconds"] / hours, ""
    yield "add: peak memory (MB)", add["peak_megabytes"], ""
    yield "Library size (MB per hour)", megabytes(work / "real") / hours, "<= 4"
    files, folders = [song.path for song in few], count()
    least, added = in_turn(
        partial(floor, files, cores),
        lambda: seconds("add", work / f"few-{next(folders)}", *files),
        rounds=rounds,
    )
    yield f"add, {len(files)} songs / floor", added / least, "<= 1.4"


def finding(mix: str, clip: str, work: Path, cores: int, rounds: int) -> Iterator[Row]:
    search, minutes = partial(seconds, "find", work / "real"), soundfile.info(mix).duration / 60
    search(clip)  # the first search compiles
    spent = ours("find", work / "real", mix, "--format", "jsonl", output=work / "file")

    def stream() -> float:
        arguments = "find", work / "real", "-", "--format", "jsonl"
        return ours(*arguments, output=work / "stream", piped=mix)["wall_seconds"]

    on_one_core = [
        one_core()(own) for own in (partial(floor, [mix], 1), partial(search, mix), stream)
    ]
    least, alone, streamed, long = in_turn(*on_one_core, partial(search, mix), rounds=rounds)
    importing = partial(timed, partial(quietly, sys.executable, "-c", "import numpy, scipy.fft"))
    start_up, cold = in_turn(importing, partial(search, clip), rounds=3 * rounds)
    rows = [
        {line.partition('"song"')[2] for line in (work / name).read_text().splitlines()}
        for name in ("file", "stream")
    ]
    yield f"find, {minutes:.0f}-minute mash-up on one core / floor", alone / least, "<= 2.5"
    yield f"find, mash-up: one core / {cores} cores", alone / long, ">= 1.7"
    yield "find, mash-up: seconds", long, ""
    yield "find, mash-up: core-seconds per hour of query", spent["cpu_seconds"] / minutes * 60, ""
    yield "find, mash-up: peak memory (MB)", spent["peak_megabytes"], ""
    yield "find, mash-up: stream / file", streamed / alone, "<= 1.2"
    yield "find, mash-up: rows of only the stream or the file", len(rows[0] ^ rows[1]), "<= 0"
    yield "find, one 10 s clip, cold / importing NumPy and SciPy", cold / start_up, "<= 3"
    yield "find, one 10 s clip, cold: seconds", cold, ""
    if find_spec("fastapi"):
        with serving(work / "real") as post:
            cold, warm = in_turn(partial(search, clip), partial(post, clip), rounds=3 * rounds)
        yield "serve, one 10 s clip / a cold find", warm / cold, "<= 0.2"


def finding_among_few(queries: Queries, work: Path, rounds: int) -> Iterator[Row]:
    for name, query, target in (
        ("a short mash-up", queries.short_mix, "<= 4.5"),
        ("absent music", queries.absent, "<= 7"),
        ("whole songs", queries.whole, "<= 2.5"),
    ):
        search = partial(seconds, "find", work / "few-0", query)
        with one_core():
            least, spent = in_turn(partial(floor, [query], 1), search, rounds=rounds)
        yield f"find, {name} among a few songs, on one core / floor", spent / least, target


def finding_nothing(corpus: Corpus, cache: Path, work: Path) -> Iterator[Row]:
    """Speech alone, in which no copy spares any source of candidates."""
    speech = np.concatenate([talk[: 150 * RATE] for talk in talks("report", cache, "")])
    soundfile.write(query := work / "speech.wav", speech, RATE)
    with one_core():
        spent = ours("find", work / "real", query, "--format", "jsonl", output=work / "nothing")
    name = f"find, speech alone, {len(corpus.songs)} songs"
    yield f"{name}: times real time per core", len(speech) / RATE / spent["cpu_seconds"], ">= 60"
    yield f"{name}: rows", len((work / "nothing").read_text().splitlines()), "<= 0"


def the_papers_method(corpus: Corpus) -> Iterator[Row]:
    clips = [unpack(pack(song.read(5, 30), 8820)) for song in corpus.songs[:4]]
    dictionary = timechroma.learn_dictionary(map(timechroma.time_chroma, clips))
    plain_fingerprints(clips[0][:20_000], dictionary)  # librosa loads on first use
    audio, points = np.concatenate(clips), []
    with threadpool_limits(1):
        slow = timed(lambda: points.append(plain_fingerprints(audio, dictionary)))
        fast = timed(
            lambda: points.append(timechroma.fingerprint(timechroma.time_chroma(audio), dictionary))
        )
    yield "The paper's method: plain reference / ours", slow / fast, ">= 10"
    yield "The paper's method: the same points (%)", same_points_percent(*points), ">= 99.5"


def measure_all(
    corpus: Corpus,
    queries: Queries,
    *,
    indexed: Sequence[Song],
    cache: str,
    cores: int,
    rounds: int,
) -> pd.DataFrame:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for part in (
            the_papers_method(corpus),
            adding(corpus, few_songs(indexed), Path(scratch), cores, rounds),
            finding(queries.mix, queries.clip, Path(scratch), cores, rounds),
            finding_nothing(corpus, Path(cache), Path(scratch)),
            finding_among_few(queries, Path(scratch), rounds),
        ):
            for name, value, target in part:
                sign, _, bound = target.partition(" ")
                met = (value - float(bound)) * (1 if sign == ">=" else -1) >= 0 if target else None
                rows.append((name, round(value, 2), target, met))
                logging.getLogger("timechroma").warning("%s: %.2f %s", name, value, target)
    return pd.DataFrame(rows, columns=["measure", "value", "target", "met"])
