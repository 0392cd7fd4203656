"""What the adapters share: cutting queries, calling a program, and thinning its rows."""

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

MOST_ROWS = 10  # for one stretch of a query


@dataclass(frozen=True)
class Piece:
    """A file that holds the part of `query` from the second `start` on."""

    path: Path
    query: str
    start: float

    def row(self, song: str, asked: tuple[float, float], found: tuple[float, float]) -> dict:
        """`asked` is a stretch of the piece, and `found` is the same stretch in the song."""
        seconds = (self.start + asked[0], self.start + asked[1], *found)
        names = ("query_start", "query_end", "song_start", "song_end")
        times = {name: round(max(0, own), 3) for name, own in zip(names, seconds, strict=True)}
        return {"query": self.query, "song": song, **times}


@dataclass(frozen=True)
class Cutter:
    """In a long query, a chance hit on a true line would stretch a row over other songs."""

    rate: int
    seconds: int = 30
    overlap_seconds: int = 0
    silence_seconds: int = 0  # after each piece

    def cut(self, queries: Sequence[str], folder: Path) -> list[Piece]:
        """A piece's file is named by its place in the list."""
        pieces: list[Piece] = []
        for query in queries:
            for start, samples in self._parts(load_audio(query, sample_rate=self.rate)):
                path = folder / f"{len(pieces)}.wav"
                padded = np.pad(np.clip(samples, -1, 1), (0, self.silence_seconds * self.rate))
                soundfile.write(path, padded, self.rate)
                pieces.append(Piece(path, query, start / self.rate))
        return pieces

    def _parts(self, samples: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """A short rest stays with the piece before it."""
        size, overlap = self.seconds * self.rate, self.overlap_seconds * self.rate
        starts = range(0, max(1, len(samples) - overlap - size // 3), size - overlap)
        for start in starts:
            yield start, samples[start : None if start == starts[-1] else start + size]


def strongest(rows: Iterable[Row]) -> Iterator[Row]:
    """The peers list every candidate, so a row is a guess if stronger answers cover half of it.

    A guess is dropped where it meets MOST_ROWS stronger rows.
    """
    kept: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: (-row["score"], row["guess"])):
        stronger = kept[row["query"]]
        rivals = [other for other in stronger if _overlap(row, other) >= 0]
        covers = [_overlap(row, other) for other in rivals if not other["guess"]]
        is_covered = bool(covers) and sum(covers) >= _overlap(row, row) / 2
        is_guess = row["guess"] or is_covered
        if not is_guess or len(rivals) < MOST_ROWS:
            stronger.append({**row, "guess": is_guess})
            yield stronger[-1]


def _overlap(row: Row, other: Row) -> float:
    """In seconds of the query. It is negative if there is a gap."""
    return min(row["query_end"], other["query_end"]) - max(row["query_start"], other["query_start"])


def listed(paths: Iterable[str | Path], folder: Path) -> str:
    listing = folder / "files.txt"
    listing.write_bytes(b"".join(os.fsencode(path) + b"\n" for path in paths))
    return str(listing)


def call(command: str, *words: str, **environment: str) -> str:
    """What the program printed."""
    line = [*shlex.split(command), *words]
    try:
        done = subprocess.run(line, stdout=subprocess.PIPE, env=os.environ | environment)
    except OSError as error:
        raise ToolError(f"{line[0]}: {error.strerror}; give its command under programs") from error
    if done.returncode:
        raise ToolError(f"{line[0]} ended with status {done.returncode}")
    return os.fsdecode(done.stdout)
