"""This adapter runs Panako, https://github.com/JorenSix/Panako.

Its config.properties explains the settings.
"""

import math
import shlex
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from timechroma.testbed.systems.peers.shared import Cutter, Piece, call, strongest, write_listing
from timechroma.testbed.systems.registry import Row, system

# These are the windows of its `monitor`, which we do not call, as it skips a query's last window.
# Its transform is never flushed, so silence has to push a piece's last seconds through.
CUTTER = Cutter(rate=16000, seconds=25, overlap_seconds=5, silence_seconds=2)
LATE_SECONDS = 12469 / 16000  # Panako adds its transform's latency to times that have none.
DEFAULT_MIN_HITS, DEFAULT_MIN_SECONDS, DEFAULT_MIN_SHARE = 6, 3, 0.2
FIXED_OPTIONS = (
    "STRATEGY=PANAKO",
    "PANAKO_STORAGE=LMDB",
    # Its cache takes a file's name for an identity, if that is a number.
    "PANAKO_CACHE_TO_FILE=FALSE",
    "PANAKO_USE_CACHED_PRINTS=FALSE",
)
CELLS = 13


@system(label="Panako")
@dataclass
class Panako:
    """This system is Joren Six's Panako, whose fingerprints follow changes of tempo and pitch."""

    command: str = "panako"
    options: str = (
        "PANAKO_MIN_TIME_FACTOR=0.66 PANAKO_MAX_TIME_FACTOR=2.1 "  # Tempos run from 0.5 to 1.5.
        "PANAKO_MIN_FREQ_FACTOR=0.7 PANAKO_MAX_FREQ_FACTOR=1.4 "
        "PANAKO_MIN_HITS_UNFILTERED=5 PANAKO_MIN_HITS_FILTERED=1 "
        "PANAKO_MIN_MATCH_DURATION=0 PANAKO_MIN_SEC_WITH_MATCH=0 "
        "PANAKO_AUDIO_BLOCK_SIZE=2048"  # Its peak filter's cost grows with the block.
    )

    def index(self, references: Sequence[str], folder: Path) -> None:
        self._run("store", folder, write_listing(references, folder))

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            pieces = CUTTER.cut(queries, scratch)
            # The lock file beside its store admits one reader, so each search has its own.
            (scratch / "data.mdb").symlink_to(folder.absolute() / "data.mdb")
            listing = write_listing([piece.path for piece in pieces], scratch)
            output = self._run("query", scratch, listing)
        rows = []
        for line in output.splitlines():
            cells = [cell.strip(" %") for cell in line.split(";")]
            if len(cells) >= CELLS and cells[0].isdigit() and float(cells[-4]) > 0:
                song = ";".join(line.split(";")[5:-7]).strip()
                rows.append(_row(pieces[int(Path(cells[2]).stem)], song, cells))
        return strongest(rows)

    def _run(self, verb: str, store: Path, *words: str) -> str:
        folders = (f"PANAKO_LMDB_FOLDER={store}", f"PANAKO_CACHE_FOLDER={store}/cache")
        return call(
            self.command, verb, *FIXED_OPTIONS, *shlex.split(self.options), *folders, *words
        )


def _row(piece: Piece, song: str, cells: Sequence[str]) -> Row:
    start, end, song_start, song_end = (
        float(cell) - LATE_SECONDS for cell in (*cells[3:5], *cells[-6:-4])
    )
    hits, time_factor, frequency_factor, share = map(float, cells[-4:])
    is_sure = (
        hits >= DEFAULT_MIN_HITS
        and end - start >= DEFAULT_MIN_SECONDS
        and share >= DEFAULT_MIN_SHARE
    )
    return piece.row(song, (start, end), (song_start, song_end)) | {
        "score": int(hits),
        "guess": not is_sure,
        "tempo": round(2 - 1 / time_factor, 3),  # Panako's factor is 1 / (2 - tempo).
        "pitch_semitones": round(12 * math.log2(frequency_factor), 2),
    }
