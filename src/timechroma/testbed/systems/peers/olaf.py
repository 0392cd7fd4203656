"""This adapter runs Olaf, https://github.com/JorenSix/Olaf.

Its cli/olaf_config.schema.json explains the settings.
"""

import json
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from timechroma.testbed.systems.peers.shared import Cutter, call, strongest, write_listing
from timechroma.testbed.systems.registry import Row, system

CUTTER = Cutter(rate=16000)  # Olaf's flag --fragmented cuts alike, but does not say where.
DEFAULT_MIN_HITS = 6
MATCH = re.compile(
    r"(\d+)\.wav, *[\d.]+, *([1-9]\d*) *,(-?[\d.]+) *,(-?[\d.]+), (.*), \d+, ([\d.]+), ([\d.]+)$",
    re.MULTILINE,
)


@system(label="Olaf")
@dataclass
class Olaf:
    """This system is Joren Six's Olaf. `options` is JSON, as in Olaf's own config file."""

    command: str = "olaf"
    # Its src/olaf_config.h advises two peaks to a fingerprint for noisy queries.
    options: str = '{"number_of_eps_per_fp": 2, "min_match_count": 2}'

    def index(self, references: Sequence[str], folder: Path) -> None:
        self._run("store", references, folder)

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as scratch:
            pieces = CUTTER.cut(queries, Path(scratch))
            output = self._run("query", [piece.path for piece in pieces], folder)
        rows = []
        for number, hits, start, end, song, song_start, song_end in MATCH.findall(output):
            piece_span, song_span = (float(start), float(end)), (float(song_start), float(song_end))
            row = pieces[int(number)].row(song, piece_span, song_span)
            rows.append(row | {"score": int(hits), "guess": int(hits) < DEFAULT_MIN_HITS})
        return strongest(rows)

    def _run(self, verb: str, paths: Iterable[str | Path], folder: Path) -> str:
        """Run Olaf with a home folder of its own, because it reads its settings from there."""
        folders = {"db_folder": f"{folder}/db/", "cache_folder": f"{folder}/cache"}
        with tempfile.TemporaryDirectory() as home:
            for path in (*folders.values(), f"{home}/.olaf"):
                os.makedirs(path, exist_ok=True)
            settings = json.dumps(json.loads(self.options) | folders)
            Path(home, ".olaf/olaf_config.json").write_text(settings)
            return call(self.command, verb, write_listing(paths, Path(home)), HOME=home)
