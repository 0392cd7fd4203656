"""Olaf, https://github.com/JorenSix/Olaf. Its cli/olaf_config.schema.json explains the settings."""

import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from timechroma.testbed.systems.peers.shared import Cutter, call, listed, strongest
from timechroma.testbed.systems.registry import Row, system

CUTTER = Cutter(rate=16000)  # its flag --fragmented cuts alike, but does not say where
DEFAULT_LEAST_HITS = 6
MATCH = re.compile(
    r"(\d+)\.wav, *[\d.]+, *([1-9]\d*) *,(-?[\d.]+) *,(-?[\d.]+), (.*), \d+, ([\d.]+), ([\d.]+)$",
    re.MULTILINE,
)


@system(label="Olaf")
@dataclass
class Olaf:
    """Joren Six's Olaf. `options` is JSON, as in its own config file."""

    command: str = "olaf"
    # Its src/olaf_config.h advises two peaks to a fingerprint for noisy queries.
    options: str = '{"number_of_eps_per_fp": 2, "min_match_count": 2}'

    def index(self, references: Sequence[str], folder: Path) -> None:
        self._run("store", references, folder)

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as scratch:
            pieces = CUTTER.cut(queries, Path(scratch))
            said = self._run("query", [piece.path for piece in pieces], folder)
        rows = []
        for number, hits, start, end, song, song_start, song_end in MATCH.findall(said):
            asked, found = (float(start), float(end)), (float(song_start), float(song_end))
            row = pieces[int(number)].row(song, asked, found)
            rows.append(row | {"score": int(hits), "guess": int(hits) < DEFAULT_LEAST_HITS})
        return strongest(rows)

    def _run(self, verb: str, paths: Iterable[str | Path], folder: Path) -> str:
        """Olaf reads its settings from the home folder, so it is given one of its own."""
        places = {"db_folder": f"{folder}/db/", "cache_folder": f"{folder}/cache"}
        with tempfile.TemporaryDirectory() as home:
            for made in (*places.values(), f"{home}/.olaf"):
                os.makedirs(made, exist_ok=True)
            settings = json.dumps(json.loads(self.options) | places)
            Path(home, ".olaf/olaf_config.json").write_text(settings)
            return call(self.command, verb, listed(paths, Path(home)), HOME=home)
