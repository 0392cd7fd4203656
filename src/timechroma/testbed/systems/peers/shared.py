"""The adapters share these steps: cutting queries, calling a program, and thinning its rows."""

import os
import shlex
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from timechroma.audio.decoder import load_audio
from timechroma.errors import ToolError
from timechroma.testbed.systems.registry import Row

MAX_ROWS = 10  # One stretch of a query gets no guesses beyond this many rows.


@dataclass(frozen=True)
class Piece:
    """A piece is a file that holds the part of `query` from the second `start` on."""

    path: Path
    query: str
    start: float

    def row(
        self, song: str, piece_span: tuple[float, float], song_span: tuple[float, float]
    ) -> dict:
        """Make a row from a stretch of the piece and the same stretch in the song, in seconds."""
        seconds = (self.start + piece_span[0], self.start + piece_span[1], *song_span)
        names = ("query_start", "query_end", "song_start", "song_end")
        times = {name: round(max(0, time), 3) for name, time in zip(names, seconds, strict=True)}
        return {"query": self.query, "song": song, **times}


@dataclass(frozen=True)
class Cutter:
    """A cutter divides queries into pieces.

    In a long query, a chance hit on a true line would stretch a row over other songs.
    """

    rate: int
    seconds: int = 30
    overlap_seconds: int = 0
    silence_seconds: int = 0  # This much silence follows each piece.

    def cut(self, queries: Sequence[str], folder: Path) -> list[Piece]:
        """Write the queries' pieces into `folder`.

        Each file is named by its place in the result.
        """
        pieces: list[Piece] = []
        for query in queries:
            for start, samples in self._parts(load_audio(query, sample_rate=self.rate)):
                path = folder / f"{len(pieces)}.wav"
                padded = np.pad(np.clip(samples, -1, 1), (0, self.silence_seconds * self.rate))
                soundfile.write(path, padded, self.rate)
                pieces.append(Piece(path, query, start / self.rate))
        return pieces

    def _parts(self, samples: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Yield each piece's first sample and its audio, shape (samples,).

        A short rest stays with the piece before it.
        """
        size, overlap = self.seconds * self.rate, self.overlap_seconds * self.rate
        starts = range(0, max(1, len(samples) - overlap - size // 3), size - overlap)
        for start in starts:
            yield start, samples[start : None if start == starts[-1] else start + size]


def strongest(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows, best first, and mark as a guess each that stronger answers cover by half.

    This is needed because the peers list every hypothesis. A guess is dropped where it meets
    MAX_ROWS stronger rows.
    """
    rows_by_query: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: (-row["score"], row["guess"])):
        stronger = rows_by_query[row["query"]]
        rivals = [other for other in stronger if _overlap(row, other) >= 0]
        covers = [_overlap(row, other) for other in rivals if not other["guess"]]
        is_covered = bool(covers) and sum(covers) >= _overlap(row, row) / 2
        is_guess = row["guess"] or is_covered
        if not is_guess or len(rivals) < MAX_ROWS:
            stronger.append({**row, "guess": is_guess})
            yield stronger[-1]


def _overlap(row: Row, other: Row) -> float:
    """Return the overlap in seconds of the query. It is negative if there is a gap."""
    return min(row["query_end"], other["query_end"]) - max(row["query_start"], other["query_start"])


def write_listing(paths: Iterable[str | Path], folder: Path) -> str:
    """Write the paths into a file in `folder`, one on each line, and return that file's path."""
    listing = folder / "files.txt"
    listing.write_bytes(b"".join(os.fsencode(path) + b"\n" for path in paths))
    return str(listing)


def call(command: str, *words: str, **environment: str) -> str:
    """Run a program, and return what it printed. Raises ToolError."""
    argv = [*shlex.split(command), *words]
    try:
        process = subprocess.run(argv, stdout=subprocess.PIPE, env=os.environ | environment)
    except OSError as error:
        raise ToolError(f"{argv[0]}: {error.strerror}; give its command under programs") from error
    if process.returncode:
        raise ToolError(f"{argv[0]} ended with status {process.returncode}")
    return os.fsdecode(process.stdout)
