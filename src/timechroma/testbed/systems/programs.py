"""This module runs a system's two commands, and records what they cost and where they failed.

A command is a list of words, and no shell reads it. In a word, {references} and {queries} stand for
a file with one path on each line, {index} for the system's folder, and {answers} for its CSV.
{python} is the Python that runs the workflow.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from timechroma.common.files import write_text
from timechroma.common.measure import measure
from timechroma.common.names import printable
from timechroma.errors import TimechromaError
from timechroma.scoring.sheets import read_rows

CRASHED, TIMED_OUT = "crashed", "timed out"
GIVE_UP_AFTER = 3  # A search gives up once this many queries have failed alone, and none worked.
USAGE_VARIABLE = "TIMECHROMA_USAGE"  # This names the file that `report_usage` adds to.


@dataclass
class Outcome:
    """An outcome holds a step's costs and its failures.

    `failed` gives the kind of failure and its cause, by query, or under "" for the index.
    """

    core_seconds: float = 0.0
    peak_megabytes: float = 0.0
    index_megabytes: float = 0.0
    floor_seconds: float = 0.0  # Decoding the same files took so long, if that was measured.
    failed: dict[str, tuple[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Program:
    index_command: Sequence[str]
    search_command: Sequence[str]
    folder: str  # The commands run in this folder.
    timeout_seconds: float
    on_output: Callable[[str], object] = len  # This is called with what each command printed.

    def index(self, references: Sequence[str], index: Path) -> Outcome:
        outcome = Outcome()
        index.mkdir(parents=True)
        with tempfile.TemporaryDirectory() as scratch:
            placeholders = {"references": write_listing(references, scratch), "index": index}
            if failure := self._run(self.index_command, placeholders, outcome):
                outcome.failed[""] = failure
        files = (path.stat() for path in index.rglob("*") if path.is_file())
        outcome.index_megabytes = sum(min(f.st_size, 512 * f.st_blocks) for f in files) / 1e6
        return outcome

    def search(self, queries: Sequence[str], index: Path) -> tuple[list[dict], Outcome]:
        """Search all queries. If that fails, try each alone, so that one failure costs no other."""
        outcome = Outcome()
        rows, failure = self._ask(queries, index, outcome) if queries else ([], None)
        if not failure:
            return rows, outcome
        for tried, query in enumerate(queries):
            is_hopeless = len(queries) == 1 or len(outcome.failed) == tried >= GIVE_UP_AFTER
            if not is_hopeless:
                query_rows, failure = self._ask([query], index, outcome)
                rows += query_rows
            if failure:
                outcome.failed[query] = failure
        return rows, outcome

    def _ask(
        self, queries: Sequence[str], index: Path, outcome: Outcome
    ) -> tuple[list[dict], tuple[str, str] | None]:
        """Run the search command once. Return its rows, and any failure's kind and cause."""
        with tempfile.TemporaryDirectory() as scratch:
            answers = Path(scratch, "answers.csv")
            placeholders = {
                "queries": write_listing(queries, scratch),
                "index": index,
                "answers": answers,
            }
            if failure := self._run(self.search_command, placeholders, outcome):
                return [], failure
            try:
                is_empty = answers.exists() and not answers.read_bytes().strip()
                return [] if is_empty else read_rows(answers).to_dict("records"), None
            except TimechromaError as error:
                return [], (CRASHED, str(error).replace(str(answers), "its answers"))

    def _run(
        self, command: Sequence[str], placeholders: dict[str, Any], outcome: Outcome
    ) -> tuple[str, str] | None:
        """Run a command, and add its costs to `outcome`. Return any failure's kind and cause."""

        def filled(match: re.Match) -> str:
            return os.path.abspath(placeholders[match[1]]) if match[1] in placeholders else match[0]

        placeholders = placeholders | {"python": sys.executable}
        words = [re.sub(r"\{(\w+)\}", filled, word) for word in command]
        with tempfile.TemporaryFile() as output, tempfile.NamedTemporaryFile("r") as reports:
            options = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
            options |= {"env": os.environ | {USAGE_VARIABLE: reports.name}}
            try:
                usage = measure(words, self.timeout_seconds, cwd=self.folder or None, **options)
            except OSError as error:
                return CRASHED, f"{printable(error.filename or words[0])}: {error.strerror}"
            output.seek(0)
            lines = output.read().decode(errors="replace").strip().splitlines()
            reported = [json.loads(line) for line in reports]
        self.on_output("\n".join(lines))
        for costs in reported or [usage]:
            outcome.core_seconds += costs["cpu_seconds"]
            outcome.peak_megabytes = max(outcome.peak_megabytes, costs["peak_megabytes"])
        if usage["timed_out"]:
            return TIMED_OUT, f"no end after {self.timeout_seconds:g} s"
        cause = printable(lines[-1][-200:]) if lines else "it printed nothing"
        return (CRASHED, f"status {usage['status']:g}: {cause}") if usage["status"] else None


def report_usage(usage: Mapping[str, float]) -> None:
    """Let an adapter count what its program used, in place of its own time and memory."""
    if path := os.environ.get(USAGE_VARIABLE):
        with open(path, "a") as reports:
            print(json.dumps(usage), file=reports)


def mark_failure(record: str, outcome: Outcome) -> None:
    """Write a new random mark beside the record of a step that failed.

    The mark is a parameter of the job, so that the next run tries a failed system again.
    """
    if outcome.failed:
        write_text(Path(record).with_suffix(".failed"), uuid.uuid4().hex)


def write_listing(paths: Sequence[str], folder: str) -> str:
    """Write the paths into a file in `folder`, one on each line, and return that file's path."""
    listing = Path(folder, "files.txt")
    listing.write_bytes(b"".join(os.fsencode(os.path.abspath(path)) + b"\n" for path in paths))
    return str(listing)
