"""What ./run benchmark measures. Every timing is a ratio within one run."""

import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile
from threadpoolctl import threadpool_limits

import timechroma
from benchmarks.distractors import add_distractors, is_reverse_of
from benchmarks.reference import plain_fingerprints, same_points_percent
from timechroma.attacks.signals import pack, unpack
from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.common.local_programs import provide
from timechroma.common.measure import measure
from timechroma.common.parallel import ordered_map
from timechroma.corpus.songs import Corpus
from timechroma.corpus.voices import talks
from timechroma.experiments.evaluation import trials
from timechroma.experiments.evaluation.roles import Roles
from timechroma.experiments.scoring.copies import score_copies
from timechroma.orchestration.job import START_UP

Row = tuple[str, float, str]  # measure, value, target
COMMAND = [sys.executable, "-m", "timechroma"]
SAMPLE_STEP, ROUNDS, CLIPS_PER_CASE = 8, 5, 14


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def quietly(*command: object) -> None:
    # ffmpeg and fpcalc refuse three of the Oggs, which only flatters them.
    subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def ours(*arguments: object, output: Path = Path(os.devnull)) -> dict[str, float]:
    with output.open("w") as file:
        measured = measure([*COMMAND, *map(str, arguments)], stdout=file)
    if measured["status"]:
        raise timechroma.TimechromaError(f"timechroma {arguments[0]} failed")
    return measured


def seconds(*arguments: object) -> float:
    return ours(*arguments)["wall_seconds"]


def each_file(
    command: Callable[[str], list], files: Sequence[str], cores: int, *, pin: bool = False
) -> float:
    done = ordered_map(lambda file: quietly(*command(file)), files, cores, ahead=999, pin=pin)
    return timed(lambda: list(done))


def in_turn(*timings: Callable[[], float], rounds: int) -> np.ndarray:
    """Each timing's median. Taking turns spreads a shared machine's slow spells over all."""
    return np.median([[timing() for timing in timings] for _ in range(rounds)], axis=0)


def decoding(file: str) -> list:
    return [
        programs.ffmpeg(),
        "-nostdin",
        "-i",
        file,
        "-vn",
        "-ac",
        1,
        "-ar",
        8820,
        "-f",
        "null",
        "-",
    ]


@contextmanager
def one_core() -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.iterdir()) / 1e6


def scaling(files: list[str], work: Path, cores: int, together: float) -> Iterator[Row]:
    """Only Linux can keep a process to one core."""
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
        yield from scaling(files, work, cores, add["wall_seconds"])
    sample = [song.path for song in corpus.songs if song.seconds < 600][::SAMPLE_STEP]
    together = seconds("add", work / "together", *sample)
    pinned = each_file(decoding, sample, cores, pin=True)
    yield f"add, {len(sample)} songs: wall time / pinned floor", together / pinned, ""
    try:
        fpcalc = provide("fpcalc", "libchromaprint-tools")
    except timechroma.ToolError as error:
        logging.getLogger("timechroma").warning("fpcalc is left out: %s", error)
        return
    subprocess.run([fpcalc, "-version"], check=True, capture_output=True)
    chromaprint = each_file(lambda file: [fpcalc, "-length", 0, file], sample, cores)
    yield f"add, {len(sample)} songs: wall time / fpcalc's", together / chromaprint, ""


def finding(corpus: Corpus, songs: Roles, seed: int, work: Path, cores: int) -> Iterator[Row]:
    mix, truth = trials.mixes(songs, 100, seed)["mix@cuts@0"]
    soundfile.write(work / "mix.wav", mix, RATE, "FLOAT")
    ogg, clip = work / "mix.ogg", work / "clip.ogg"
    quietly(programs.ffmpeg(), "-i", work / "mix.wav", "-ar", 44100, "-ac", 2, "-q:a", 4, ogg)
    quietly(programs.ffmpeg(), "-ss", truth[1].query_start, "-t", 10, "-i", ogg, clip)
    (work / "clips").mkdir()
    options = {"clips": CLIPS_PER_CASE, "absent_clips": 0, "calibration_clips": 0, "chart_clips": 0}
    chosen = list(
        trials.clip_trials(songs, options | {"tempo": [], "pitch": [], "seconds": []}, seed)
    )
    truths = {str(ogg): truth}
    for number, (samples, copy) in enumerate(
        ordered_map(lambda trial: trials.perform(trial, seed), chosen, cores)
    ):
        soundfile.write(path := work / f"clips/{number}.wav", pack(samples, 8820), 8820)
        truths[str(path)] = [copy]
    ids = {song.path: song.id for song in corpus.songs}

    def accuracy(answers: Path) -> tuple[float, int]:
        found: dict[str, list[timechroma.Copy]] = {query: [] for query in truths}
        for row in map(json.loads, answers.read_text().splitlines()):
            query = row.pop("query")
            if not is_reverse_of(row["song"], {true.song for true in truths[query]}):
                found[query].append(timechroma.Copy(**row | {"song": ids.get(row["song"], "")}))
        scores = [score_copies(found[query], truths[query], ids.values()) for query in truths]
        return 100 * pd.concat(s for s, _ in scores)["found"].mean(), sum(len(f) for _, f in scores)

    def search(library: Path) -> dict[str, float]:
        long = ours("find", library, ogg, "--format", "jsonl", output=work / "long")
        ours("find", library, work / "clips", "--format", "jsonl", output=work / "short")
        (work / "all").write_text((work / "long").read_text() + (work / "short").read_text())
        found, false = accuracy(work / "all")
        return {**long, "found": found, "false": false}

    big = shutil.copytree(work / "real", work / "big")
    add_distractors(big, corpus, cores)

    def reindex(library: Path) -> dict[str, float]:
        for index in library.glob("*.index"):
            index.unlink()
        return ours("add", library, corpus.songs[0].path)

    indexing_small, indexing = reindex(work / "real"), reindex(big)
    with timechroma.Library(big) as library:
        hours = sum(stored.seconds for stored in library.songs()) / 3600
    growth = hours * 3600 / sum(song.seconds for song in corpus.songs)
    small, large = search(work / "real"), search(big)

    def beside(baseline: list, query: Path, rounds: int) -> np.ndarray:
        searches = (partial(seconds, "find", library, query) for library in (work / "real", big))
        return in_turn(lambda: timed(lambda: quietly(*baseline)), *searches, rounds=rounds)

    floor, long, long_large = beside(decoding(str(ogg)), ogg, ROUNDS)
    importing = [sys.executable, "-c", "import numpy, scipy.fft"]
    start_up, cold, cold_large = beside(importing, clip, 3 * ROUNDS)
    minutes = len(mix) / RATE / 60
    yield f"find, {minutes:.0f}-minute mash-up: wall time / floor", long / floor, "<= 4"
    yield "find, mash-up: core-seconds per hour of query", small["cpu_seconds"] / minutes * 60, ""
    yield "find, mash-up: peak memory (MB)", small["peak_megabytes"], ""
    yield "find, one 10 s clip, cold / importing NumPy and SciPy", cold / start_up, "<= 3"
    yield "find, one 10 s clip, cold: seconds", cold, ""
    yield "Small library: hours", hours / growth, ""
    yield "Large library: hours", hours, ""
    yield "Large library: size (MB per hour)", megabytes(big) / hours, "<= 4"
    yield "Large library: core-seconds per hour to index", indexing["cpu_seconds"] / hours, ""
    yield "Large library: peak memory to index (MB)", indexing["peak_megabytes"], ""
    slower = indexing["cpu_seconds"] / indexing_small["cpu_seconds"]
    yield "Large / small: time to index", slower, f"<= {growth:.1f}"
    yield "Large / small: find, mash-up", long_large / long, "<= 1.5"
    yield "Large / small: find, cold clip", cold_large / cold, "<= 1.5"
    memory = large["peak_megabytes"] / small["peak_megabytes"]
    yield "Large / small: peak memory of find", memory, f"<= {growth:.1f}"
    yield "Large library: peak memory of find (MB)", large["peak_megabytes"], ""
    yield f"Small library: found, of {len(chosen) + len(truth)} (%)", small["found"], ""
    yield "Small - large: found (points)", small["found"] - large["found"], "<= 0.5"
    yield "Large - small: false rows", large["false"] - small["false"], "<= 0"
    new = [work / f"new-{number}.ogg" for number in range(3)]
    for number, path in enumerate(new):
        quietly(programs.ffmpeg(), "-ss", 200 * number, "-t", 200, "-i", ogg, "-c", "copy", path)
    ratios = [
        seconds("add", big, path) / seconds("add", path.with_suffix(""), path) for path in new
    ]
    yield "add one song: large library / empty one", float(np.median(ratios)), "<= 2"


def finding_nothing(corpus: Corpus, cache: Path, work: Path) -> Iterator[Row]:
    """Speech alone, which no clear copy spares from the search for faint ones."""
    speech = np.concatenate([talk[: 150 * RATE] for talk in talks("report", cache, "")])
    soundfile.write(query := work / "speech.wav", speech, RATE)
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


def measure_all(corpus: Corpus, *, absent: int, seed: int, cache: str, cores: int) -> pd.DataFrame:
    songs, rows = trials.evaluation_roles(corpus, absent), []
    with tempfile.TemporaryDirectory() as scratch:
        for part in (
            the_papers_method(corpus),
            the_quick_run(os.path.abspath(cache), Path(scratch)),
            adding(corpus, Path(scratch), cores),
            finding(corpus, songs, seed, Path(scratch), cores),
            finding_nothing(corpus, Path(cache), Path(scratch)),
        ):
            for name, value, target in part:
                sign, _, bound = target.partition(" ")
                met = (value - float(bound)) * (1 if sign == ">=" else -1) >= 0 if target else None
                rows.append((name, round(value, 2), target, met))
                logging.getLogger("timechroma").warning("%s: %.2f %s", name, value, target)
    return pd.DataFrame(rows, columns=["measure", "value", "target", "met"])
