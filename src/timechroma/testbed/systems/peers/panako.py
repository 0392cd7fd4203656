"""This adapter runs Panako, https://github.com/JorenSix/Panako.

Its config.properties explains the settings.
"""

import math
import re
import shlex
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from timechroma.testbed.systems.peers.shared import (
    MAX_GUESSES,
    Task,
    answers_and_guesses,
    call,
    times,
)
from timechroma.testbed.systems.registry import Row, system

VERBS = {
    Task.INDEX: "store",
    Task.CLIPS: "query",
    Task.RECORDINGS: "monitor",
    Task.GUESSES: "query",
}
FIXED_OPTIONS = (
    "STRATEGY=PANAKO",  # Its default strategy is a version of Olaf.
    "PANAKO_STORAGE=LMDB",
    # Its cache takes a file's name for an identity, if that is a number.
    "PANAKO_CACHE_TO_FILE=FALSE",
    "PANAKO_USE_CACHED_PRINTS=FALSE",
)
LOOSENED = (
    "PANAKO_QUERY_RANGE=3",  # Its own evaluation has this range.
    "PANAKO_MIN_HITS_UNFILTERED=5",
    "PANAKO_MIN_HITS_FILTERED=1",
    "PANAKO_MIN_MATCH_DURATION=0",
    "PANAKO_MIN_SEC_WITH_MATCH=0",
    "PANAKO_MIN_TIME_FACTOR=0.66",  # These factors are tempos from 0.5 to 1.5.
    "PANAKO_MAX_TIME_FACTOR=2.1",
    "PANAKO_MIN_FREQ_FACTOR=0.7",
    "PANAKO_MAX_FREQ_FACTOR=1.4",
    f"NUMBER_OF_QUERY_RESULTS={MAX_GUESSES}",
)
LATE_SECONDS = 12469 / 16000  # Panako adds its transform's latency to times that have none.
# `monitor` adds a window's start and end to the query's name. A line without a match scores -1.
LINE = re.compile(
    r"^\d+ ; \d+ ; (?P<query>.*?)(-(?P<window>\d+\.\d+)_\d+\.\d+)? ; (?P<start>[\d.]+) ; "
    r"(?P<end>[\d.]+) ; (?P<song>.*) ; -?\d+ ; (?P<song_start>[\d.]+) ; (?P<song_end>[\d.]+) ; "
    r"(?P<hits>\d+) ; (?P<time_factor>[\d.]+) % ; (?P<frequency_factor>[\d.]+) %",
    re.MULTILINE,
)


@system(label="Panako")
@dataclass
class Panako:
    """This system is Joren Six's Panako, whose fingerprints follow changes of tempo and pitch."""

    command: str = "panako"
    options: str = ""

    def index(self, references: Sequence[str], folder: Path) -> None:
        self._run(folder, Task.INDEX, references)

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        return answers_and_guesses(queries, partial(self._ask, folder))

    def _ask(self, folder: Path, task: Task, queries: Sequence[str]) -> Iterator[Row]:
        # The lock file beside its store admits one reader, so each search has its own.
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "data.mdb").symlink_to(folder.absolute() / "data.mdb")
            return map(_row, LINE.finditer(self._run(Path(scratch), task, queries)))

    def _run(self, store: Path, task: Task, files: Sequence[str]) -> str:
        words = [VERBS[task], *FIXED_OPTIONS, *shlex.split(self.options)]
        words += LOOSENED if task is Task.GUESSES else ()
        words += [f"PANAKO_LMDB_FOLDER={store}", f"PANAKO_CACHE_FOLDER={store}/cache"]
        return call(task, self.command, words, files)


def _row(line: re.Match[str]) -> Row:
    start, end, song_start, song_end = (
        float(cell) - LATE_SECONDS for cell in line.group("start", "end", "song_start", "song_end")
    )
    return {
        "query": line["query"],
        "song": line["song"],
        "score": int(line["hits"]),
        "tempo": round(2 - 1 / float(line["time_factor"]), 3),  # Its factor is 1 / (2 - tempo).
        "pitch_semitones": round(12 * math.log2(float(line["frequency_factor"])), 2),
        **times((start, end), (song_start, song_end), float(line["window"] or 0)),
    }
