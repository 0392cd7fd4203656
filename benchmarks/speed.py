"""The speed of the commands with a small library, and of the paper's method."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile
from threadpoolctl import threadpool_limits

import timechroma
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
from timechroma.audio.rates import RATE
from timechroma.common.local_programs import provide
from timechroma.corpus.songs import Corpus
from timechroma.corpus.voices import talks
from timechroma.orchestration.job import START_UP

Row = tuple[str, float, str]  # measure, value, target
SAMPLE_STEP, ROUNDS = 8, 3


def scaling(files: list[str], work: Path, cores: int) -> Iterator[Row]:
    """Only Linux can keep a process to one core."""
    together = seconds("add", work / "shared", *files)
    with one_core():
        alone = seconds("add", work / "alone", *files)
    yield f"add, {len(files)} songs: one core / {cores} cores", alone / together, ">= 1.8"


def adding(corpus: Corpus, work: Path, cores: int) -> Iterator[Row]:
    files = [song.path for song in corpus.songs]
    hours = sum(song.seconds for song in corpus.songs) / 3600
    for file in files:
        Path(file).read_bytes()  # so that neither side waits for the disk
    floor, add = each_file(decoding, files, cores), ours("add", work / "real", *files)
    yield f"add, {len(files)} songs: wall time / floor", add["wall_seconds"] / floor, "<= 1.3"
    yield "add: core-seconds per hour of music", add["cpu_seconds"] / hours, ""
    yield "add: peak memory (MB)", add["peak_megabytes"], ""
    yield "Library size (MB per hour)", megabytes(work / "real") / hours, "<= 4"
    if hasattr(os, "sched_setaffinity"):
        yield from scaling(files[::4], work, cores)
    sample = [song.path for song in corpus.songs if song.seconds < 600][::SAMPLE_STEP]
    together = seconds("add", work / "together", *sample)
    pinned = each_file(decoding, sample, cores, pin=True)
    yield f"add, {len(sample)} songs: wall time / pinned floor", together / pinned, "<= 1.1"
    try:
        fpcalc = provide("fpcalc", "libchromaprint-tools")
    except timechroma.ToolError as error:
        logging.getLogger("timechroma").warning("fpcalc is left out: %s", error)
        return
    subprocess.run([fpcalc, "-version"], check=True, capture_output=True)
    chromaprint = each_file(lambda file: [fpcalc, "-length", 0, file], sample, cores)
    yield f"add, {len(sample)} songs: wall time / fpcalc's", together / chromaprint, "<= 1.5"


def finding(mix: str, clip: str, work: Path, cores: int) -> Iterator[Row]:
    search, minutes = partial(seconds, "find", work / "real"), soundfile.info(mix).duration / 60

    def on_one_core() -> float:
        with one_core():
            return search(mix)

    spent = ours("find", work / "real", mix)
    floor, long, alone = in_turn(
        partial(timed, partial(quietly, *decoding(mix))),
        partial(search, mix),
        on_one_core,
        rounds=ROUNDS,
    )
    importing = partial(timed, partial(quietly, sys.executable, "-c", "import numpy, scipy.fft"))
    start_up, cold = in_turn(importing, partial(search, clip), rounds=3 * ROUNDS)
    yield f"find, {minutes:.0f}-minute mash-up: wall time / floor", long / floor, "<= 2"
    yield f"find, mash-up: one core / {cores} cores", alone / long, ">= 1.7"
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


def measure_all(corpus: Corpus, mix: str, clip: str, *, cache: str, cores: int) -> pd.DataFrame:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for part in (
            the_papers_method(corpus),
            the_quick_run(os.path.abspath(cache), Path(scratch)),
            adding(corpus, Path(scratch), cores),
            finding(mix, clip, Path(scratch), cores),
            finding_nothing(corpus, Path(cache), Path(scratch)),
        ):
            for name, value, target in part:
                sign, _, bound = target.partition(" ")
                met = (value - float(bound)) * (1 if sign == ">=" else -1) >= 0 if target else None
                rows.append((name, round(value, 2), target, met))
                logging.getLogger("timechroma").warning("%s: %.2f %s", name, value, target)
    return pd.DataFrame(rows, columns=["measure", "value", "target", "met"])
