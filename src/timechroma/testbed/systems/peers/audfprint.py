"""This adapter runs audfprint, https://github.com/dpwe/audfprint.

Its README explains the settings.
"""

import argparse
import re
import shlex
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from timechroma.testbed.systems.peers.shared import Cutter, call, strongest, write_listing
from timechroma.testbed.systems.registry import Row, system

CUTTER = Cutter(rate=11025)
DEFAULT_MIN_COUNT, DEFAULT_QUERY_SHIFTS = 5, 4
TABLE = "table.pklz"
MATCH = re.compile(
    r"Matched +(?P<seconds>\S+) s starting at +(?P<start>\S+) s in .*?/(?P<piece>\d+)\.afpt "
    r"to time +(?P<place>\S+) s in (?P<song>.*) with +(?P<hits>\d+) of"
)


@system(label="audfprint")
@dataclass
class Audfprint:
    """This system uses Dan Ellis's landmarks, at the density of his searching_for_ads.md.

    In `options`, --shifts is for the queries alone.
    """

    command: str = "audfprint.py"
    options: str = "--density 100 --maxtimebits 17 --shifts 2 --min-count 2"

    def index(self, references: Sequence[str], folder: Path) -> None:
        self._run("new", references, folder, f"--dbase={folder / TABLE}")

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        step_options, _ = self._options()
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            pieces = CUTTER.cut(queries, scratch)
            analysis = (f"--shifts={step_options.shifts}", f"--precompdir={scratch}")
            self._run("precompute", [piece.path for piece in pieces], scratch, *analysis)
            fingerprints = {path.stem: path for path in sorted(scratch.rglob("*.afpt"))}
            matches = self._match(
                list(fingerprints.values()), folder, scratch, step_options.min_count
            )
            # Its threshold is on one time offset, and the score sums five. Only it can tell.
            likely = {
                fingerprints[m["piece"]] for m in matches if int(m["hits"]) > DEFAULT_MIN_COUNT
            }
            sure = {m[0] for m in self._match(sorted(likely), folder, scratch, DEFAULT_MIN_COUNT)}
        rows = []
        for match in matches:
            start, place = float(match["start"]), float(match["place"])
            seconds = max(0, float(match["seconds"]))
            piece_span, song_span = (start, start + seconds), (place, place + seconds)
            row = pieces[int(match["piece"])].row(match["song"], piece_span, song_span)
            rows.append(row | {"score": int(match["hits"]), "guess": match[0] not in sure})
        return strongest(rows)

    def _match(
        self, fingerprints: Sequence[Path], folder: Path, scratch: Path, min_count: int
    ) -> list[re.Match]:
        if not fingerprints:
            return []
        flags = ("--find-time-range", "--max-matches=100", f"--min-count={min_count}")
        output = self._run("match", fingerprints, scratch, f"--dbase={folder / TABLE}", *flags)
        return list(MATCH.finditer(output))

    def _run(self, verb: str, paths: Iterable[str | Path], scratch: Path, *words: str) -> str:
        _, shared = self._options()
        return call(self.command, verb, *words, *shared, "--list", write_listing(paths, scratch))

    def _options(self) -> tuple[argparse.Namespace, list[str]]:
        """Split `options` into those that only one step takes, and the rest."""
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("-i", "--shifts", type=int, default=DEFAULT_QUERY_SHIFTS)
        parser.add_argument("-N", "--min-count", type=int, default=DEFAULT_MIN_COUNT)
        return parser.parse_known_args(shlex.split(self.options))
