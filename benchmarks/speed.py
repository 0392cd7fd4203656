"""This benchmark times the commands with a small library, and the paper's method."""

import json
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
    command_seconds,
    floor,
    in_turn,
    measure_command,
    megabytes,
    one_core,
    run_quietly,
    serving,
    timed,
)
from timechroma.attacks.signals import pack, unpack
from timechroma.audio.rates import RATE
from timechroma.corpus.songs import Corpus, Song
from timechroma.corpus.voices import talks

Row = tuple[str, float, str]  # A row of the table holds a measure, its value and its target.


class Queries(NamedTuple):
    """These are the paths of the queries.

    The first two are for a library of all songs, and the others for one of a few.
    """

    mix: str
    clip: str
    short_mix: str
    absent: str
    whole: str


def adding(
    corpus: Corpus, few: Sequence[Song], work: Path, cores: int, rounds: int
) -> Iterator[Row]:
    """Measure `add`, and leave in `work` the libraries that the later measurements search."""
    hours = sum(song.seconds for song in corpus.songs) / 3600
    add = measure_command("add", work / "real", *(song.path for song in corpus.songs))
    yield "add: core-seconds per hour of music", add["cpu_seconds"] / hours, ""
    yield "add: peak memory (MB)", add["peak_megabytes"], ""
    yield "Library size (MB per hour)", megabytes(work / "real") / hours, "<= 4"
    files, folders = [song.path for song in few], count()
    floor_seconds, add_seconds = in_turn(
        partial(floor, files, cores),
        lambda: command_seconds("add", work / f"few-{next(folders)}", *files),
        rounds=rounds,
    )
    yield f"add, {len(files)} songs / floor", add_seconds / floor_seconds, "<= 1.4"


def _without_query(line: str) -> str:
    """A stream has neither the name nor the digest of the file."""
    return json.dumps(json.loads(line) | {"query": "", "query_digest": ""})


def finding(mix: str, clip: str, work: Path, cores: int, rounds: int) -> Iterator[Row]:
    """Measure `find` and `serve` in the library of all songs."""
    search, minutes = (
        partial(command_seconds, "find", work / "real"),
        soundfile.info(mix).duration / 60,
    )
    search(clip)  # The first search compiles the kernels.
    cost = measure_command("find", work / "real", mix, "--format", "jsonl", output=work / "file")

    def stream() -> float:
        arguments = "find", work / "real", "-", "--format", "jsonl"
        return measure_command(*arguments, output=work / "stream", piped=mix)["wall_seconds"]

    on_one_core = [
        one_core()(timing) for timing in (partial(floor, [mix], 1), partial(search, mix), stream)
    ]
    floor_seconds, single_core, streamed, all_cores = in_turn(
        *on_one_core, partial(search, mix), rounds=rounds
    )
    importing = partial(
        timed, partial(run_quietly, sys.executable, "-c", "import numpy, scipy.fft")
    )
    start_up, cold = in_turn(importing, partial(search, clip), rounds=3 * rounds)
    rows = [
        {_without_query(line) for line in (work / name).read_text().splitlines()}
        for name in ("file", "stream")
    ]
    yield (
        f"find, {minutes:.0f}-minute mash-up on one core / floor",
        single_core / floor_seconds,
        "<= 2.5",
    )
    yield f"find, mash-up: one core / {cores} cores", single_core / all_cores, ">= 1.7"
    yield "find, mash-up: seconds", all_cores, ""
    yield "find, mash-up: core-seconds per hour of query", cost["cpu_seconds"] / minutes * 60, ""
    yield "find, mash-up: peak memory (MB)", cost["peak_megabytes"], ""
    yield "find, mash-up: stream / file", streamed / single_core, "<= 1.2"
    yield "find, mash-up: rows of only the stream or the file", len(rows[0] ^ rows[1]), "<= 0"
    yield "find, one 10 s clip, cold / importing NumPy and SciPy", cold / start_up, "<= 3"
    yield "find, one 10 s clip, cold: seconds", cold, ""
    if find_spec("fastapi"):
        with serving(work / "real") as post:
            cold, warm = in_turn(partial(search, clip), partial(post, clip), rounds=3 * rounds)
        yield "serve, one 10 s clip / a cold find", warm / cold, "<= 0.2"


def finding_among_few(queries: Queries, work: Path, rounds: int) -> Iterator[Row]:
    """Measure `find` in the library of a few songs."""
    for name, query, target in (
        ("a short mash-up", queries.short_mix, "<= 4.5"),
        ("absent music", queries.absent, "<= 7"),
        ("whole songs", queries.whole, "<= 2.5"),
    ):
        search = partial(command_seconds, "find", work / "few-0", query)
        with one_core():
            floor_seconds, find_seconds = in_turn(partial(floor, [query], 1), search, rounds=rounds)
        yield (
            f"find, {name} among a few songs, on one core / floor",
            find_seconds / floor_seconds,
            target,
        )


def finding_nothing(corpus: Corpus, cache: Path, work: Path) -> Iterator[Row]:
    """Measure `find` on speech alone, in which no copy spares any source of hypotheses."""
    speech = np.concatenate([talk[: 150 * RATE] for talk in talks("report", cache, "")])
    soundfile.write(query := work / "speech.wav", speech, RATE)
    with one_core():
        cost = measure_command(
            "find", work / "real", query, "--format", "jsonl", output=work / "nothing"
        )
    name = f"find, speech alone, {len(corpus.songs)} songs"
    yield f"{name}: times real time per core", len(speech) / RATE / cost["cpu_seconds"], ">= 60"
    yield f"{name}: rows", len((work / "nothing").read_text().splitlines()), "<= 0"


def the_papers_method(corpus: Corpus) -> Iterator[Row]:
    """Compare our fingerprints with the plain reference, in speed and in their points."""
    clips = [unpack(pack(song.read(5, 30), 8820)) for song in corpus.songs[:4]]
    dictionary = timechroma.learn_dictionary(
        timechroma.time_chroma(clip, sample_rate=8820) for clip in clips
    )
    # This call makes librosa load, which it does on first use.
    plain_fingerprints(clips[0][:20_000], dictionary)
    audio, points = np.concatenate(clips), []
    with threadpool_limits(1):
        slow = timed(lambda: points.append(plain_fingerprints(audio, dictionary)))
        fast = timed(
            lambda: points.append(
                timechroma.fingerprint(timechroma.time_chroma(audio, sample_rate=8820), dictionary)
            )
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
    """Return a table of every measure, with its target and whether that is met."""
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
