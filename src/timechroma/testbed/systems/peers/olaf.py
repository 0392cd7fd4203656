"""This adapter runs Olaf, https://github.com/JorenSix/Olaf.

Its cli/olaf_config.schema.json explains the settings.
"""

import json
import os
import re
import tempfile
from collections import Counter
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

COMMANDS = {
    Task.INDEX: ["store"],
    Task.CLIPS: ["query"],
    Task.RECORDINGS: ["query", "--fragmented"],
    Task.GUESSES: ["query"],
}
LOOSENED = {"min_match_count": 1, "max_results": MAX_GUESSES}
# Each fragment's lines follow a heading, and their times count from the fragment's start.
HEADING, FRAGMENT_SECONDS = "query_index,", 30
LINE = re.compile(
    r"^\d+ ,\d+ ,(?P<query>.*?), [\d.]+, (?P<hits>\d+) ,(?P<start>-?[\d.]+) ,(?P<end>-?[\d.]+), "
    r"(?P<song>.*), \d+, (?P<song_start>[\d.]+), (?P<song_end>[\d.]+)$",
    re.MULTILINE,
)


@system(label="Olaf")
@dataclass
class Olaf:
    """This system is Joren Six's Olaf. `options` is JSON, as in Olaf's own config file."""

    command: str = "olaf"
    options: str = "{}"

    def index(self, references: Sequence[str], folder: Path) -> None:
        self._run(folder, Task.INDEX, references)

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        return answers_and_guesses(queries, partial(self._ask, folder))

    def _ask(self, folder: Path, task: Task, queries: Sequence[str]) -> Iterator[Row]:
        earlier_fragments = Counter[str]()
        for fragment in self._run(folder, task, queries).split(HEADING):
            lines = list(LINE.finditer(fragment))
            for line in lines:
                if hits := int(line["hits"]):
                    yield {"query": line["query"], "song": line["song"], "score": hits} | times(
                        map(float, line.group("start", "end")),
                        map(float, line.group("song_start", "song_end")),
                        FRAGMENT_SECONDS * earlier_fragments[line["query"]],
                    )
            earlier_fragments.update({line["query"] for line in lines})

    def _run(self, folder: Path, task: Task, files: Sequence[str]) -> str:
        """Run Olaf with a home folder of its own, because it reads its settings from there."""
        folders = {"db_folder": f"{folder}/db/", "cache_folder": f"{folder}/cache"}
        settings = json.loads(self.options) | (LOOSENED if task is Task.GUESSES else {}) | folders
        with tempfile.TemporaryDirectory() as home:
            for path in (*folders.values(), f"{home}/.olaf"):
                os.makedirs(path, exist_ok=True)
            Path(home, ".olaf/olaf_config.json").write_text(json.dumps(settings))
            return call(task, self.command, COMMANDS[task], files, HOME=home)


@system(label="Olaf (two peaks)", name="olaf_two_peaks")
@dataclass
class TwoPeakOlaf(Olaf):
    """Olaf's paper advises two peaks to a fingerprint for short and for noisy queries.

    Those collide more often, so a match needs more hits. docs/testbed.md explains the number.
    """

    options: str = '{"number_of_eps_per_fp": 2, "min_match_count": 20}'
