"""Adapters for other open fingerprinters. Each calls a copy that the user has installed.

`command` starts the program, and `options` replace the settings that are given here.
"""

import json
import os
import re
import shlex
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from timechroma.audio.decoder import load_audio
from timechroma.errors import ToolError
from timechroma.experiments.systems.registry import Row, system

AUDFPRINT_RATE, OLAF_RATE = 11025, 16000
# In a long query, a chance hit on a true line stretches its row over other songs' snippets.
PIECE_SECONDS = 30
OLAF_MATCH = re.compile(
    r"(\d+)\.wav, *[\d.]+, *([1-9]\d*) *,([\d.]+) *,([\d.]+), (/.*), \d+, (-?[\d.]+), -?[\d.]+$",
    re.MULTILINE,
)
AUDFPRINT_MATCH = re.compile(
    r"Matched +(\S+) s starting at +(\S+) s in .*/(\d+)\.wav "
    r"to time +(\S+) s in (.*) with +(\d+) of"
)


@system(label="audfprint")
@dataclass
class Audfprint:
    """Dan Ellis's landmarks, at the density of his recipe for finding adverts in broadcasts."""

    command: str = "audfprint.py"
    options: str = "--density 100 --shifts 1 --maxtimebits 17"

    def index(self, references: Sequence[str], folder: Path) -> None:
        _call(self.command, "new", *self._shared(folder), _listed(references, folder))

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as scratch:
            pieces = list(_pieces(queries, Path(scratch), AUDFPRINT_RATE))
            listing = _listed([path for path, *_ in pieces], Path(scratch))
            wanted = ["--find-time-range", "--max-matches", "30"]
            said = _call(self.command, "match", *wanted, *self._shared(folder), listing)
        rows = []
        for seconds, start, number, place, song, hashes in AUDFPRINT_MATCH.findall(said):
            _, query, offset = pieces[int(number)]
            times = _times(offset + float(start), float(place), float(seconds))
            rows.append({"query": query, "song": song, **times, "score": int(hashes)})
        return strongest(rows)

    def _shared(self, folder: Path) -> list[str]:
        return ["--dbase", str(folder / "table.pklz"), *shlex.split(self.options), "--list"]


@system(label="Olaf")
@dataclass
class Olaf:
    """Joren Six's Olaf with its defaults. `options` is JSON, as in its own config file.

    Its flag --fragmented cuts the same pieces as we do, but does not say where each begins.
    """

    command: str = "olaf"
    options: str = "{}"

    def index(self, references: Sequence[str], folder: Path) -> None:
        self._run("store", references, folder)

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as scratch:
            pieces = list(_pieces(queries, Path(scratch), OLAF_RATE))
            said = self._run("query", [path for path, *_ in pieces], folder)
        rows = []
        for number, hashes, start, end, song, place in OLAF_MATCH.findall(said):
            _, query, offset = pieces[int(number)]
            times = _times(offset + float(start), float(place), float(end) - float(start))
            rows.append({"query": query, "song": song, **times, "score": int(hashes)})
        return strongest(rows)

    def _run(self, verb: str, paths: Sequence[str], folder: Path) -> str:
        """Olaf reads its settings from the home folder, so it is given one of its own."""
        places = {"db_folder": f"{folder}/db/", "cache_folder": f"{folder}/cache"}
        with tempfile.TemporaryDirectory() as home:
            for made in (*places.values(), f"{home}/.olaf"):
                os.makedirs(made, exist_ok=True)
            settings = json.dumps(json.loads(self.options) | places)
            Path(home, ".olaf/olaf_config.json").write_text(settings)
            return _call(self.command, verb, _listed(paths, Path(home)), HOME=home)


@system(label="Panako")
@dataclass
class Panako:
    """Joren Six's Panako, whose fingerprints follow changes of tempo and pitch. It monitors."""

    command: str = "panako"
    options: str = "STRATEGY=PANAKO MONITOR_STEP_SIZE=10 MONITOR_OVERLAP=5"

    def index(self, references: Sequence[str], folder: Path) -> None:
        _call(self.command, "store", *self._settings(folder), _listed(references, folder))

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        rows = []
        for query in queries:
            # Monitoring skips a query that is no longer than its step.
            is_short = len(load_audio(query, sample_rate=AUDFPRINT_RATE)) < 20 * AUDFPRINT_RATE
            verb = "query" if is_short else "monitor"
            for line in _call(self.command, verb, *self._settings(folder), query).splitlines():
                cells = [cell.strip(" %") for cell in line.split(";")]
                if len(cells) == 13 and cells[0].isdigit() and _number(cells[9]) > 0:
                    rows.append(self._row(query, cells))
        return strongest(rows)

    def _settings(self, folder: Path) -> list[str]:
        places = (f"PANAKO_{kind}_FOLDER={folder}/{kind.lower()}" for kind in ("LMDB", "CACHE"))
        return [*shlex.split(self.options), *places]

    @staticmethod
    def _row(query: str, cells: Sequence[str]) -> Row:
        piece = re.search(r"-([\d.]+)_[\d.]+$", cells[2])  # the times count from its start
        start, end = (float(piece[1] if piece else 0) + _number(cell) for cell in cells[3:5])
        song_start, song_end, score, tempo, frequency = map(_number, cells[7:12])
        return {
            **{"query": query, "song": cells[5], "query_start": start, "query_end": end},
            **{"song_start": song_start, "song_end": song_end, "score": score, "tempo": tempo},
            "pitch_semitones": -12 * np.log2(frequency),  # it divides the song's by the query's
        }


def strongest(rows: Iterable[Row]) -> Iterator[Row]:
    """Without the rows of which stronger ones cover over half. The peers list every candidate."""
    kept: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: -row["score"]):
        start, end = row["query_start"], row["query_end"]
        covered = sum(
            max(0, min(end, other["query_end"]) - max(start, other["query_start"]))
            for other in kept[row["query"]]
        )
        if covered < (end - start) / 2:
            kept[row["query"]].append(row)
            yield row


def _pieces(queries: Sequence[str], folder: Path, rate: int) -> Iterator[tuple[str, str, float]]:
    """Each piece's file, query and start. A short rest stays with the piece before it."""
    number, size = 0, PIECE_SECONDS * rate
    for query in queries:
        samples = load_audio(query, sample_rate=rate)
        for nth, piece in enumerate(np.split(samples, range(size, len(samples) - size // 3, size))):
            path = str(folder / f"{number}.wav")
            soundfile.write(path, np.clip(piece, -1, 1), rate)
            yield path, query, nth * PIECE_SECONDS
            number += 1


def _times(start: float, place: float, seconds: float) -> dict[str, float]:
    query = {"query_start": start, "query_end": start + seconds}
    return query | {"song_start": place, "song_end": place + seconds}


def _number(text: str) -> float:
    return float(text.replace(",", "."))  # Java writes numbers in the user's locale


def _listed(paths: Sequence[str], folder: Path) -> str:
    (folder / "files.txt").write_bytes(b"".join(os.fsencode(path) + b"\n" for path in paths))
    return str(folder / "files.txt")


def _call(command: str, *words: str, **environment: str) -> str:
    line = [*shlex.split(command), *words]
    try:
        done = subprocess.run(line, stdout=subprocess.PIPE, env=os.environ | environment)
    except OSError as error:
        raise ToolError(f"{line[0]}: {error.strerror}; give its command under programs") from error
    if done.returncode:
        raise ToolError(f"{line[0]} ended with status {done.returncode}")
    return os.fsdecode(done.stdout)
