"""Run the paper's method, or any other that can search, as a system."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from timechroma.analysis.image import energy_image
from timechroma.analysis.records import from_stored, to_stored
from timechroma.analysis.settings import Settings
from timechroma.audio.decoder import load_audio
from timechroma.common.files import read_arrays, read_json, write_arrays, write_json
from timechroma.paper.methods import METHODS
from timechroma.reproduction.discrimination.database import SongDatabase
from timechroma.reproduction.stages.extraction import Extractor
from timechroma.reproduction.stages.learning import learn
from timechroma.testbed.systems.registry import Row


@dataclass
class MethodSystem:
    """This system runs the steps of the rules dictionary, fingerprint and match_mashup on files."""

    method: str
    settings: Mapping[str, Any]
    choices: Mapping[str, float]
    seed: int
    exact: bool = False

    def index(self, references: Sequence[str], folder: Path) -> None:
        method, names = METHODS[self.method], map(_key, range(len(references)))
        learned: dict[str, np.ndarray] = {}
        if "dictionary" in method.needs:
            settings = Settings(**self.settings)
            images = (energy_image(self._read(path), settings) for path in references)
            _, learned = learn(zip(names, images, strict=True), settings, self.seed)
        extract = self._extractor(learned)
        points = (to_stored(extract(self._read(path))) for path in references)
        write_arrays(folder / "songs.npz", ((_key(n), stored) for n, stored in enumerate(points)))
        write_arrays(folder / "dictionary.npz", learned.items())
        write_json(folder / "songs.json", list(references))

    def search(self, queries: Sequence[str], folder: Path) -> Iterator[Row]:
        database = SongDatabase(read_arrays(folder / "songs.npz"), exact=self.exact)
        extract = self._extractor(dict(read_arrays(folder / "dictionary.npz")))
        songs = read_json(folder / "songs.json")
        for query in queries:
            points = np.sort(from_stored(to_stored(extract(self._read(query)))), order="time")
            for copy in database.identify(points, Settings(**self.settings)):
                yield asdict(copy) | {"query": query, "song": songs[int(copy.song)]}

    def _extractor(self, learned: Mapping[str, np.ndarray]) -> Extractor:
        return Extractor(self.method, Settings(**self.settings), self.choices, learned)

    def _read(self, path: str) -> np.ndarray:
        """Decode a file to mono at the method's rate, shape (samples,)."""
        return load_audio(path, sample_rate=self.settings["sample_rate"])


def _key(number: int) -> str:
    return f"{number:09}"
