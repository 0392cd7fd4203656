"""A system from a function that gives a vector every second or so.

Each of the query's vectors fetches its nearest stored ones. A copy puts those on a straight line,
whose slope is the tempo. Windows vote for lines, and neighbours that agree are joined into a row.
Only ranks decide, so no threshold on the similarity needs to suit the embedding.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.audio.decoder import load_audio
from timechroma.common.files import read_json, write_json
from timechroma.common.names import printable
from timechroma.errors import TimechromaError
from timechroma.experiments.systems.registry import SYSTEMS, Row, System

Embed = Callable[[np.ndarray], np.ndarray]

NEIGHBOURS = 8
VOTE_SECONDS, FEWEST_VECTORS = 8.0, 6  # a window holds the more of the two
VOTE_SHARE, FEWEST_VOTES = 0.5, 3
TEMPOS = np.geomspace(0.5, 2, 29)
EXACT_BELOW, LISTS_PROBED = 50_000, 32


class Line(NamedTuple):
    """The pairs of vectors that agree: their numbers in the query and in the song."""

    song: int
    asked: np.ndarray
    stored: np.ndarray
    similarity: np.ndarray

    def fit(self) -> np.ndarray:
        return np.polyfit(self.asked, self.stored, 1)

    def goes_on_in(self, later: "Line") -> bool:
        if later.song != self.song or later.asked[0] > self.asked[-1] + FEWEST_VECTORS:
            return False
        return bool(np.median(np.abs(np.polyval(self.fit(), later.asked) - later.stored)) <= 1.5)


def embedding(
    *, label: str, sample_rate: int = 8000, hop_seconds: float = 0.5, window_seconds: float = 1.0
) -> Callable[[Embed], Embed]:
    """Register `embed(samples)` as a system under its name.

    It takes mono samples, and returns shape (vectors, length). Vector k describes the
    `window_seconds` from k × `hop_seconds` on. Vectors are compared by their cosine.
    """

    def register(embed: Embed) -> Embed:
        made = EmbeddingSystem(embed, sample_rate, hop_seconds, window_seconds)
        SYSTEMS[embed.__name__] = System(lambda: made, label, embed)
        return embed

    return register


@dataclass(frozen=True)
class EmbeddingSystem:
    embed: Embed
    sample_rate: int
    hop_seconds: float
    window_seconds: float

    def index(self, references: Sequence[str], folder: Path) -> None:
        import faiss

        each = [self._vectors(path) for path in references]
        vectors = np.concatenate([own for own in each if len(own)])
        kind = "Flat" if len(vectors) < EXACT_BELOW else f"IVF{round(len(vectors) ** 0.5)},SQ8"
        index = faiss.index_factory(vectors.shape[1], kind, faiss.METRIC_INNER_PRODUCT)
        index.train(vectors)
        index.add(vectors)
        if kind != "Flat":
            faiss.extract_index_ivf(index).nprobe = LISTS_PROBED
        np.save(folder / "index.npy", faiss.serialize_index(index))
        write_json(folder / "songs.json", [*zip(references, map(len, each), strict=True)])

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        import faiss

        index = faiss.deserialize_index(np.load(folder / "index.npy"))
        songs, lengths = zip(*read_json(folder / "songs.json"), strict=True)
        starts = np.cumsum([0, *lengths[:-1]])
        size = max(FEWEST_VECTORS, round(VOTE_SECONDS / self.hop_seconds))
        for query in queries:
            if len(vectors := self._vectors(query)):
                similarity, found = index.search(vectors, min(NEIGHBOURS, index.ntotal))
                song = np.searchsorted(starts, found, "right") - 1
                for line in align(song, found - starts[song], similarity, size):
                    yield {"query": query, "song": songs[line.song], **self._row(line)}

    def _row(self, line: Line) -> dict[str, float]:
        ends, fit = line.asked[[0, -1]], line.fit()
        middles = self.window_seconds / 2 + self.hop_seconds * np.array(
            [ends, np.polyval(fit, ends)]
        )
        query, song = middles + np.outer([1, fit[0]], [-1, 1]) * self.window_seconds / 2
        return {
            **{"query_start": query[0], "query_end": query[1]},
            **{"song_start": song[0], "song_end": song[1]},
            **{"tempo": fit[0], "score": float(line.similarity.mean())},
        }

    def _vectors(self, path: str) -> np.ndarray:
        vectors = np.asarray(self.embed(load_audio(path, sample_rate=self.sample_rate)), np.float32)
        if vectors.size and (vectors.ndim != 2 or not np.isfinite(vectors).all()):
            raise TimechromaError(
                f"{self.embed.__name__} must give finite numbers of shape (vectors, length); "
                f"for {printable(path)} the shape is {vectors.shape}"
            )
        return np.ascontiguousarray(unit(vectors)) if vectors.size else vectors[:0]


def align(song: np.ndarray, place: np.ndarray, similarity: np.ndarray, size: int) -> list[Line]:
    """The lines among the neighbours, shape (vectors, neighbours), by windows of `size` vectors."""
    lines: list[Line] = []
    for start in range(0, max(len(song) - size // 2, 1), size // 2):
        window = slice(start, start + size)
        if line := _best_line(song[window], place[window], similarity[window]):
            line = line._replace(asked=line.asked + start)
            if lines and lines[-1].goes_on_in(line):
                earlier = lines.pop()
                new = line.asked > earlier.asked[-1]
                parts = zip(earlier[1:], line[1:], strict=True)
                line = Line(line.song, *(np.concatenate([old, own[new]]) for old, own in parts))
            lines.append(line)
    return lines


def _best_line(song: np.ndarray, place: np.ndarray, similarity: np.ndarray) -> Line | None:
    """Every tempo is tried through every pair. Nearer neighbours weigh more."""
    count, neighbours = song.shape
    asked = np.repeat(np.arange(count), neighbours)
    offsets = place.ravel() - TEMPOS[:, None] * asked  # (tempos, pairs)
    same_song = (song.ravel()[:, None] == song.ravel()) & (song.ravel() >= 0)
    nearness = np.maximum(1 - np.abs(offsets[:, :, None] - offsets[:, None]), 0) * same_song
    weights = nearness.reshape(-1, count, neighbours) / np.sqrt(1 + np.arange(neighbours))
    best = weights[weights.max(axis=2).sum(axis=1).argmax()]
    voters = np.flatnonzero(best.max(axis=1))
    if len(voters) < max(FEWEST_VOTES, VOTE_SHARE * count):
        return None
    chosen = voters, best[voters].argmax(axis=1)
    return Line(int(song[chosen][0]), voters, place[chosen], similarity[chosen])
