"""The speed of the commands with a small library, and of the paper's method."""

import logging
import os
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Iterator
from functools import partial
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
    decoding,
    each_file,
    in_turn,
    megabytes,
    one_core,
    ours,
    quietly,
    seconds,
    timed,
)
from timechroma.attacks.signals import pack, unpack
from timechroma.audio.decoder import stream_audio
from timechroma.audio.rates import RATE
from timechroma.common.local_programs import provide
from timechroma.common.parallel import ordered_map
from timechroma.corpus.songs import Corpus
from timechroma.corpus.voices import talks
from timechroma.orchestration.job import START_UP

Row = tuple[str, float, str]  # measure, value, target
ROUNDS = 3


class Queries(NamedTuple):
    mix: str
    clip: str
    short_mix: str  # of the few songs


def adding(corpus: Corpus, work: Path, cores: int) -> Iterator[Row]:
    files = [song.path for song in corpus.songs]
    hours = sum(song.seconds for song in corpus.songs) / 3600
    for file in files:
        Path(file).read_bytes()  # so that neither side waits for the disk
    # Half of the floor comes before and half after, in case the machine's speed drifts.
    floor = each_file(decoding, files[0::2], cores, pin=True)
    add = ours("add", work / "real", *files)
    floor += each_file(decoding, files[1::2], cores, pin=True)
    yield f"add, {len(files)} songs / pinned floor", add["wall_seconds"] / floor, "<= 1.1"
    yield "add: core-seconds per hour of music", add["cpu_seconds"] / hours, ""
    yield "add: peak memory (MB)", add["peak_megabytes"], ""
    yield "Library size (MB per hour)", megabytes(work / "real") / hours, "<= 4"


def adding_few(files: list[str], clip: str, work: Path, cores: int) -> Iterator[Row]:
    """With the parts that explain it: our decoding alone, and the start-up."""
    name, floor = f"add, {len(files)} songs", each_file(decoding, files, cores)
    pinned = each_file(decoding, files, cores, pin=True)
    add = seconds("add", work / "few", *files)
    decoded = timed(lambda: list(ordered_map(_decode, files, cores, ahead=999, pin=True)))
    yield f"{name} / floor", add / floor, "<= 1.3"
    yield f"{name} / pinned floor", add / pinned, "<= 1.1"
    yield f"{name}: its decoding alone / pinned floor", decoded / pinned, ""
    try:
        fpcalc = provide("fpcalc", "libchromaprint-tools")
    except timechroma.ToolError as error:
        logging.getLogger("timechroma").warning("fpcalc is left out: %s", error)
    else:
        subprocess.run([fpcalc, "-version"], check=True, capture_output=True)
        chromaprint = each_file(lambda file: [fpcalc, "-length", 0, file], files, cores)
        yield f"{name} / fpcalc", add / chromaprint, "<= 1.5"
        yield f"{name}: its decoding alone / fpcalc", decoded / chromaprint, ""
    yield f"{name}: start-up (%)", 100 * seconds("add", work / "one", clip) / add, ""
    with one_core():
        alone = seconds("add", work / "alone", *files)
    yield f"{name}: one core / {cores} cores", alone / add, ">= 1.8"


def _decode(file: str) -> None:
    deque(stream_audio(file), maxlen=0)


def finding_few(mix: str, work: Path) -> Iterator[Row]:
    """The start-up is a search of 2 s of hiss, which loads all that a long one needs."""
    hiss = np.random.default_rng(0).uniform(-0.1, 0.1, 2 * RATE)
    soundfile.write(nothing := work / "hiss.wav", hiss, RATE)
    floor, whole, start_up = in_turn(
        partial(timed, partial(quietly, *decoding(mix))),
        *(partial(seconds, "find", work / "few", query) for query in (mix, nothing)),
        rounds=ROUNDS,
    )
    name = f"find, {soundfile.info(mix).duration / 60:.0f}-minute mash-up of the few songs"
    yield f"{name} / floor", whole / floor, ""
    yield f"{name}: start-up (%)", 100 * start_up / whole, ""


def finding(mix: str, clip: str, work: Path, cores: int) -> Iterator[Row]:
    search, minutes = partial(seconds, "find", work / "real"), soundfile.info(mix).duration / 60

    def on_one_core() -> float:
        with one_core():
            return search(mix)

    floor, long, alone = in_turn(
        partial(timed, partial(quietly, *decoding(mix))),
        partial(search, mix),
        on_one_core,
        rounds=ROUNDS,
    )
    spent = ours("find", work / "real", mix)  # not first, or it might include compiling
    importing = partial(timed, partial(quietly, sys.executable, "-c", "import numpy, scipy.fft"))
    start_up, cold = in_turn(importing, partial(search, clip), rounds=3 * ROUNDS)
    yield f"find, {minutes:.0f}-minute mash-up / floor", long / floor, "<= 2"
    yield f"find, mash-up: one core / {cores} cores", alone / long, ">= 1.7"
    yield "find, mash-up: seconds", long, ""
    yield "find, mash-up: core-seconds per hour of query", spent["cpu_seconds"] / minutes * 60, ""
    yield "find, mash-up: peak memory (MB)", spent["peak_megabytes"], ""
    yield "find, one 10 s clip, cold / importing NumPy and SciPy", cold / start_up, "<= 3"
    yield "find, one 10 s clip, cold: seconds", cold, ""


def finding_nothing(corpus: Corpus, cache: Path, work: Path) -> Iterator[Row]:
    """Speech alone, which no clear copy spares from the search for faint ones."""
    speech = np.concatenate([talk[: 150 * RATE] for talk in talks("report", cache, "")])
    soundfile.write(query := work / "speech.wav", speech, RATE)
    with one_core():
        spent = ours("find", work / "real", query, "--format", "jsonl", output=work / "nothing")
    name = f"find, speech alone, {len(corpus.songs)} songs"
    yield f"{name}: times real time per core", len(speech) / RATE / spent["cpu_seconds"], ">= 40"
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


def the_quick_run(cache: str, work: Path) -> Iterator[Row]:
    whole = ours("reproduce", "--out", work / "quick", "--config", f"cache={cache}", "--quiet")
    lines = (log.read_text().partition("\n")[0] for log in work.glob("quick/logs/**/*.log"))
    jobs = sum(float(line.removeprefix(START_UP)) for line in lines)
    share = 100 * (whole["own_cpu_seconds"] + jobs) / whole["cpu_seconds"]
    yield "Quick run: minutes", whole["wall_seconds"] / 60, "<= 5"
    yield "Quick run: Snakemake, and jobs' start-up with imports (%)", share, "<= 15"


def measure_all(corpus: Corpus, queries: Queries, *, cache: str, cores: int) -> pd.DataFrame:
    rows, few = [], [song.path for song in few_songs(corpus.songs)]
    with tempfile.TemporaryDirectory() as scratch:
        for part in (
            the_papers_method(corpus),
            the_quick_run(os.path.abspath(cache), Path(scratch)),
            adding(corpus, Path(scratch), cores),
            finding(queries.mix, queries.clip, Path(scratch), cores),
            adding_few(few, queries.clip, Path(scratch), cores),
            finding_few(queries.short_mix, Path(scratch)),
            finding_nothing(corpus, Path(cache), Path(scratch)),
        ):
            for name, value, target in part:
                sign, _, bound = target.partition(" ")
                met = (value - float(bound)) * (1 if sign == ">=" else -1) >= 0 if target else None
                rows.append((name, round(value, 2), target, met))
                logging.getLogger("timechroma").warning("%s: %.2f %s", name, value, target)
    return pd.DataFrame(rows, columns=["measure", "value", "target", "met"])
