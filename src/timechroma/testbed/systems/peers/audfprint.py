"""This adapter runs audfprint, https://github.com/dpwe/audfprint.

Its README explains the settings.
"""

import argparse
import re
import shlex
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

TABLE = "table.pklz"
# Its README advises this for songs of over six minutes, whose times would wrap around.
TIME_BITS = 17
FLAGS: dict[Task, dict[str, int | None]] = {
    Task.INDEX: {"shifts": None},
    Task.CLIPS: {},
    Task.RECORDINGS: {"max-matches": 1000, "search-depth": 1000},  # By default it names one song.
    Task.GUESSES: {"max-matches": MAX_GUESSES, "min-count": 1},
}
LINE = re.compile(
    r"Matched +(?P<seconds>\S+) s starting at +(?P<start>\S+) s in (?P<query>.*?) "
    r"to time +(?P<place>\S+) s in (?P<song>.*) with +(?P<hits>\d+) of"
)


@system(label="audfprint")
@dataclass
class Audfprint:
    """This system is Dan Ellis's audfprint. In `options`, --shifts is for the queries alone."""

    command: str = "audfprint.py"
    options: str = ""

    def index(self, references: Sequence[str], folder: Path) -> None:
        self._run(folder, Task.INDEX, references)

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        return answers_and_guesses(queries, partial(self._ask, folder))

    def _ask(self, folder: Path, task: Task, queries: Sequence[str]) -> Iterator[Row]:
        for line in LINE.finditer(self._run(folder, task, queries)):
            start, place = float(line["start"]), float(line["place"])
            seconds = max(0, float(line["seconds"]))
            row = {"query": line["query"], "song": line["song"], "score": int(line["hits"])}
            yield row | times((start, start + seconds), (place, place + seconds))

    def _run(self, folder: Path, task: Task, files: Sequence[str]) -> str:
        verb = ["new"] if task is Task.INDEX else ["match", "--find-time-range"]
        words = [*verb, f"--dbase={folder / TABLE}", *self._flags(task), "--list"]
        return call(task, self.command, words, files)

    def _flags(self, task: Task) -> list[str]:
        """Lay the task's flags over `options`, because audfprint refuses a flag given twice."""
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("-u", "--maxtimebits", default=TIME_BITS)
        names = {"-i": "shifts", "-N": "min-count", "-x": "max-matches", "-D": "search-depth"}
        for letter, name in names.items():
            parser.add_argument(letter, f"--{name}", dest=name)
        given, others = parser.parse_known_args(shlex.split(self.options))
        flags = vars(given) | FLAGS[task]
        return [*others, *(f"--{name}={value}" for name, value in flags.items() if value)]


@system(label="audfprint (MIREX)", name="audfprint_mirex")
@dataclass
class MirexAudfprint(Audfprint):
    """These are its author's settings and threshold for noisy clips of 10 s, from config.txt."""

    options: str = "--density 70 --fanout 8 --bucketsize 500 --search-depth 2000 --min-count 5"

    def _ask(self, folder: Path, task: Task, queries: Sequence[str]) -> Iterator[Row]:
        """Chance already passes this threshold, so guesses would add nothing but hours."""
        return iter(()) if task is Task.GUESSES else super()._ask(folder, task, queries)
