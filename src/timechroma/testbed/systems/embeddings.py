"""An embedding gives a vector for every second or so, from a function or a folder of files.

This module reads the vectors, keeps the index, and turns the lines of `sequences` into rows.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

import numpy as np

from timechroma.analysis.patches import unit
from timechroma.audio.decoder import load_audio
from timechroma.common.files import read_json, write_json
from timechroma.common.names import printable
from timechroma.errors import TimechromaError
from timechroma.testbed.systems.registry import SYSTEMS, Row, Searcher, System
from timechroma.testbed.systems.sequences import (
    NEIGHBOURS,
    Line,
    StoredVectors,
    TempoRange,
    search_sequence,
    search_windows,
)

if TYPE_CHECKING:
    import faiss

Embed = Callable[[np.ndarray], np.ndarray]
Role = Literal["references", "queries"]

SEQUENCE_SECONDS = 11.0  # The field's longest query has 10 s, and an embedding may pad it.
WINDOW_SECONDS, MIN_WINDOW_VECTORS = 5.0, 6  # A longer query's window holds the larger of the two.
EXACT_BELOW, LISTS_PROBED = 50_000, 32
VECTORS_FILE, INDEX_FILE, SONGS_FILE = "vectors.npy", "index.npy", "songs.json"


def embedding(
    *,
    label: str,
    sample_rate: int = 8000,
    hop_seconds: float = 0.5,
    window_seconds: float = 1.0,
    tempos: tuple[float, float] = (0.5, 2),
) -> Callable[[Embed], Embed]:
    """Register a function that turns audio into vectors as a system, under the function's name.

    The function is called as ``embed(samples)`` with a whole file's mono audio, shape (samples,).
    It returns finite numbers of shape (vectors, length), with the same length for every file.
    Vector k describes the `window_seconds` from k × `hop_seconds` on. Audio that is too short may
    give no vectors.

    The testbed indexes the references' vectors, and finds each query by sequence search on their
    cosines. Put the function in a file in ``plugins/``, and list its name under the config's
    ``systems``.

    Parameters
    ----------
    label : str
        The text that stands for the system in figures and tables.
    sample_rate : int, default 8000
        The rate of the samples that the function is given, in hertz.
    hop_seconds : float, default 0.5
        The time from the start of one vector's audio to the start of the next one's.
    window_seconds : float, default 1.0
        The length of the audio that one vector describes.
    tempos : (float, float), default (0.5, 2)
        The slowest and the fastest tempo that the search tries, as factors. The range must hold
        1, which wins a tie. ``(1, 1)`` gives the usual search of neural fingerprinters.

    Returns
    -------
    callable
        A decorator, which registers the function and returns it unchanged. It replaces any
        earlier system of the same name.

    Raises
    ------
    TimechromaError
        When the decorator is applied, if `hop_seconds` or `window_seconds` is not a finite number
        above 0, or if `tempos` is not a finite range above 0 that holds 1.

    See Also
    --------
    system : Register a system that does its own indexing and search.

    Notes
    -----
    The search has no threshold, so even music that the references lack gets a row. An embedding
    gives no pitch, so it is not scored on that.

    Examples
    --------
    This embedding describes each second by its magnitude spectrum.

    >>> import numpy as np
    >>> import timechroma
    >>> @timechroma.embedding(label="Spectra", sample_rate=8000, hop_seconds=1, window_seconds=1)
    ... def spectra(samples):
    ...     seconds = samples[: len(samples) // 8000 * 8000].reshape(-1, 8000)
    ...     return np.abs(np.fft.rfft(seconds))
    >>> spectra(timechroma.load_audio("my-music/0.wav", sample_rate=8000)).shape
    (40, 4001)
    """

    def register(embed: Embed) -> Embed:
        searcher = EmbeddingSystem(
            ComputedVectors(embed, sample_rate), hop_seconds, window_seconds, tempos
        )
        SYSTEMS[embed.__name__] = System(lambda: searcher, label, embed)
        return embed

    return register


def stored_vectors(
    folder: str,
    hop_seconds: float = 0.5,
    window_seconds: float = 1.0,
    tempos: tuple[float, float] = (0.5, 2),
) -> Searcher:
    """Make a system whose vectors lie in `folder`, as references/STEM.npy and queries/STEM.npy."""
    return EmbeddingSystem(SavedVectors(Path(folder)), hop_seconds, window_seconds, tempos)


class VectorSource(Protocol):
    """A source reads an audio file's vectors, shape (vectors, length), and names them in errors."""

    def read(self, audio: str, role: Role) -> np.ndarray: ...

    def name(self, audio: str, role: Role) -> str: ...


@dataclass(frozen=True)
class ComputedVectors:
    embed: Embed
    sample_rate: int

    def read(self, audio: str, role: Role) -> np.ndarray:
        """Embed an audio file, which gives vectors of shape (vectors, length)."""
        return np.asarray(self.embed(load_audio(audio, sample_rate=self.sample_rate)))

    def name(self, audio: str, role: Role) -> str:
        return f"what {self.embed.__name__} gives for {printable(audio)}"


@dataclass(frozen=True)
class SavedVectors:
    folder: Path

    def read(self, audio: str, role: Role) -> np.ndarray:
        """Load the saved vectors of an audio file, shape (vectors, length)."""
        try:
            with self._path(audio, role).open("rb") as file:
                return np.lib.format.read_array(file, allow_pickle=False)
        except OSError as error:
            raise TimechromaError(
                f"cannot read {self.name(audio, role)}: {error.strerror or error}"
            ) from error
        except (ValueError, EOFError, MemoryError) as error:
            raise TimechromaError(
                f"{self.name(audio, role)} is no array of numbers; write it with numpy.save"
            ) from error

    def name(self, audio: str, role: Role) -> str:
        return printable(self._path(audio, role))

    def _path(self, audio: str, role: Role) -> Path:
        return self.folder / role / f"{Path(audio).stem}.npy"


@dataclass(frozen=True)
class EmbeddingSystem:
    source: VectorSource
    hop_seconds: float
    window_seconds: float
    tempos: TempoRange

    def __post_init__(self) -> None:
        if not (0 < self.hop_seconds < np.inf and 0 < self.window_seconds < np.inf):
            raise TimechromaError("hop_seconds and window_seconds must be above 0")
        if np.shape(self.tempos) != (2,) or not 0 < self.tempos[0] <= 1 <= self.tempos[1] < np.inf:
            raise TimechromaError(
                f"tempos must be a slowest above 0 and a fastest, with 1 among them: {self.tempos}"
            )

    def index(self, references: Sequence[str], folder: Path) -> None:
        import faiss

        per_song, length = [], None
        for path in references:
            per_song.append(song_vectors := self._vectors(path, "references", length))
            length = song_vectors.shape[1] if len(song_vectors) else length
        if length is None:
            raise TimechromaError("no reference has a vector, so there is nothing to search")
        vectors = np.concatenate([song_vectors for song_vectors in per_song if len(song_vectors)])
        np.save(folder / VECTORS_FILE, vectors)
        write_json(folder / SONGS_FILE, [*zip(references, map(len, per_song), strict=True)])
        if len(vectors) >= EXACT_BELOW:
            kind = f"IVF{round(len(vectors) ** 0.5)},SQ8"
            index = faiss.index_factory(length, kind, faiss.METRIC_INNER_PRODUCT)
            index.train(vectors)
            index.add(vectors)
            faiss.extract_index_ivf(index).nprobe = LISTS_PROBED
            np.save(folder / INDEX_FILE, faiss.serialize_index(index))

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        songs, counts = zip(*read_json(folder / SONGS_FILE), strict=True)
        vectors = np.asarray(np.load(folder / VECTORS_FILE, mmap_mode="r"))
        stored = StoredVectors(vectors, np.cumsum([0, *counts]))
        index = _open_index(vectors, folder)
        for path in queries:
            query = self._vectors(path, "queries", vectors.shape[1])
            if not len(query):
                continue
            _, neighbours = index.search(query, NEIGHBOURS)
            for ranking in self._rankings(query, neighbours, stored):
                for rank, line in enumerate(ranking):
                    names = {"query": path, "song": songs[line.song]}
                    yield {**names, **self._numbers(line, stored), "guess": rank > 0}

    def _rankings(
        self, query: np.ndarray, neighbours: np.ndarray, stored: StoredVectors
    ) -> list[list[Line]]:
        """Return the best lines of each stretch of the query, with arrays as in `sequences`."""
        size = max(MIN_WINDOW_VECTORS, self._vectors_in(WINDOW_SECONDS))
        if len(query) <= max(size, self._vectors_in(SEQUENCE_SECONDS)):
            return [search_sequence(query, neighbours, stored, self.tempos)]
        return search_windows(query, neighbours, stored, self.tempos, size)

    def _vectors_in(self, seconds: float) -> int:
        """Return how many vectors describe audio of this length."""
        return round((seconds - self.window_seconds) / self.hop_seconds) + 1

    def _numbers(self, line: Line, stored: StoredVectors) -> dict[str, float]:
        """Return a row's times in seconds, its tempo and its score.

        The line runs through the vectors' middles, and the row goes half a window further.
        """
        half = self.window_seconds / 2
        query_start = line.first * self.hop_seconds
        query_end = (line.stop - 1) * self.hop_seconds + self.window_seconds
        place = line.start - int(stored.edges[line.song])
        song_start = place * self.hop_seconds + half - line.tempo * half
        song_end = song_start + line.tempo * (query_end - query_start)
        if song_start < 0 < song_end:
            query_start, song_start = query_start - song_start / line.tempo, 0.0
        return {
            "query_start": query_start,
            "query_end": query_end,
            "song_start": song_start,
            "song_end": song_end,
            "tempo": line.tempo,
            "score": line.score,
        }

    def _vectors(self, audio: str, role: Role, length: int | None) -> np.ndarray:
        """Read and check a file's vectors, shape (vectors, length), and scale each to a norm of 1.

        `length` is that of the other files' vectors, if there are any yet.
        """
        vectors, name = self.source.read(audio, role), self.source.name(audio, role)
        if vectors.shape[:1] == (0,):  # The audio is too short for a vector.
            return np.empty((0, 0), np.float32)
        if vectors.dtype.kind not in "biuf" or vectors.ndim != 2 or not vectors.size:
            raise TimechromaError(
                f"{name} must be numbers of shape (vectors, length), "
                f"but is {vectors.dtype} of shape {vectors.shape}"
            )
        if not np.isfinite(vectors).all():
            raise TimechromaError(f"{name} holds numbers that are not finite")
        if length not in (None, vectors.shape[1]):
            raise TimechromaError(
                f"{name} has vectors of length {vectors.shape[1]}, but the others have {length}"
            )
        return np.ascontiguousarray(unit(vectors.astype(float)), np.float32)


def _open_index(vectors: np.ndarray, folder: Path) -> "faiss.Index":
    """Open the index of `vectors`, shape (vectors, length).

    An exact index is only the vectors again, so it is built here and never saved.
    """
    import faiss

    if len(vectors) >= EXACT_BELOW:
        return faiss.deserialize_index(np.load(folder / INDEX_FILE))
    index = faiss.IndexFlatIP(vectors.shape[1])
    index.add(vectors)
    return index
