"""This benchmark measures time, memory and accuracy against the size of the library."""

import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import timechroma
from benchmarks.distractors import PREFIX
from benchmarks.timing import command_seconds, measure_command, run_quietly
from timechroma.attacks.signals import unpack
from timechroma.audio import programs
from timechroma.copies import Copy
from timechroma.detector.search.settings import EffortName
from timechroma.scoring.pairs import pair
from timechroma.scoring.truth import Truth, rows_of
from timechroma.scoring.uncertainty import share
from timechroma.scoring.views.field import by_query
from timechroma.testbed.sets.queries import DETECTOR_RATE

ACCURACY_COLUMNS = [
    "kind", "effort", "hours", "clips", "false", "false_made", "core_seconds_per_clip",
    "found_percent", "found_low", "found_high", "unrelated",
]  # fmt: skip


def search_clips(
    library: Path,
    signals: Iterable[tuple[str, Any]],
    truth: Mapping[str, Sequence[Copy]],
    effort: EffortName,
    games: Mapping[str, str],
) -> pd.DataFrame:
    """Search the clips, and return a table with a row for each.

    The column `false` says whether any copy reported for the clip is not true.
    """
    answers, core_seconds = {}, {}
    with timechroma.Library(library, threads=1) as opened:
        library_songs = {song.song for song in opened.songs()}
        for name, signal in signals:
            start = time.process_time()
            answers[name] = opened.find(unpack(signal), sample_rate=DETECTOR_RATE, effort=effort)
            core_seconds[name] = time.process_time() - start
    pairs = pair(
        rows_of(answers), Truth.of_copies({name: truth[name] for name in answers}, library_songs)
    )
    clips, untrue = by_query(pairs), pairs.untrue
    is_distractor = [song.startswith(PREFIX) for song in untrue["song"]]
    is_unrelated = untrue["song"].map(games) != untrue["playing"].map(games)
    return clips[["song", "found"]].assign(
        clip=clips.index,
        kind=[name.split("@")[0] for name in clips.index],
        core_seconds=pd.Series(core_seconds),
        false=clips["untrue"] > 0,
        false_made=clips.index.isin(untrue.loc[is_distractor, "query"]),
        unrelated=clips.index.isin(untrue.loc[is_unrelated, "query"]),
    )


def is_asked(name: str, effort: EffortName, thorough_clips: int) -> bool:
    """Return whether a clip is searched at this effort.

    A thorough search of a large library is slow, so it gets only a few field clips.
    """
    kind, _, number = name.split("@")
    return effort != "thorough" or (kind == "found" and int(number) < thorough_clips)


def accuracy_table(clips: pd.DataFrame) -> pd.DataFrame:
    """Sum up the searched clips by kind, effort and size of the library.

    The kind `sample` is the few clips in the field that every effort was given.
    """
    sample = clips[clips["clip"].isin(clips.loc[clips["effort"] == "thorough", "clip"])]
    usual = clips[clips["effort"] != "thorough"].replace({"kind": {"found": "field"}})
    grouped = pd.concat([usual, sample.assign(kind="sample")]).assign(clips=1)
    rows = (
        dict(zip(("kind", "effort", "hours"), key, strict=True))
        | group[["clips", "false", "false_made"]].sum().to_dict()
        | share(group, "found", "clips", "found")
        | {
            "core_seconds_per_clip": group["core_seconds"].mean(),
            "unrelated": group["unrelated"].sum(),
        }
        for key, group in grouped.groupby(["kind", "effort", "hours"])
    )
    return pd.DataFrame(rows, columns=ACCURACY_COLUMNS)


def timing_table(libraries: Sequence[Path], mix: str, clip: str, rounds: int) -> pd.DataFrame:
    """Return a row of timings for each library.

    The libraries take turns, and each figure is the median of its rounds.
    """
    with tempfile.TemporaryDirectory() as scratch:
        rows = list(_timings(libraries, mix, clip, Path(scratch), rounds))
    return pd.DataFrame(rows).groupby("library", sort=False).median().reset_index(drop=True)


def _timings(
    libraries: Sequence[Path], mix: str, clip: str, work: Path, rounds: int
) -> Iterator[dict]:
    for name, query, count in (("mashup", mix, min(rounds, 2)), ("cold_clip", clip, 3 * rounds)):
        for _ in range(count):
            for library in libraries:
                cost = measure_command("find", library, query, "--format", "jsonl")
                memory = {"find_megabytes": cost["peak_own_megabytes"]} if query == mix else {}
                yield {"library": library, f"{name}_seconds": cost["wall_seconds"], **memory}
    for turn in range(rounds):
        song = work / f"{turn}.ogg"
        run_quietly(programs.ffmpeg(), "-ss", 200 * turn, "-t", 200, "-i", mix, "-c", "copy", song)
        empty = {
            name: command_seconds(name, work / f"empty-{turn}", song) for name in ("add", "remove")
        }
        for library in libraries:
            for name, empty_seconds in empty.items():
                yield {
                    "library": library,
                    f"{name}_over_empty": command_seconds(name, library, song) / empty_seconds,
                }
