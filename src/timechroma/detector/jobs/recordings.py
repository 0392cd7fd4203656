"""Hold recordings that are searched for each other, without a library."""

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from typing import Self

import numpy as np

from timechroma.common.parallel import ordered_map
from timechroma.detector.extraction import inputs
from timechroma.detector.extraction.features import Features, song_features
from timechroma.detector.extraction.model import default_model
from timechroma.detector.storage.memory import in_memory
from timechroma.errors import AudioError

PIECE_SAMPLES = 1 << 16


class Recordings:
    """Keep the recordings' points in memory, and their samples on disk at 127 MB an hour."""

    def __init__(
        self,
        files: Sequence[str],
        threads: int,
        progress: Callable[[int], object],
        on_error: Callable[[AudioError], object],
    ) -> None:
        self._folder, self._model = tempfile.TemporaryDirectory(), default_model()
        self._sample_files = {file: f"{self._folder.name}/{n}" for n, file in enumerate(files)}
        self.features: dict[str, Features] = {}
        for file, result in zip(files, ordered_map(self._read, files, threads), strict=True):
            if isinstance(result, AudioError):
                on_error(result)
            else:
                self.features[file] = result
            progress(1)
        self.songs = in_memory(self.features, self._model)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._folder.cleanup()

    def audio(self, file: str, start: float = 0, end: float = np.inf) -> Iterator[np.ndarray]:
        """Yield the audio between two times in seconds, in mono blocks of shape (samples,)."""
        rate, path = self._model.settings.sample_rate, self._sample_files[file]
        first, last = round(start * rate), round(min(end * rate, os.path.getsize(path) // 4))
        for position in range(first, last, PIECE_SAMPLES):
            yield np.fromfile(
                path, np.float32, min(PIECE_SAMPLES, last - position), offset=4 * position
            )

    def _read(self, file: str) -> Features | AudioError:
        """Decode a file, save its samples, and return its features or the error."""
        with open(self._sample_files[file], "wb") as sample_file:

            def save(block: np.ndarray) -> np.ndarray:
                """Write a block of shape (samples,) to the file, and pass it on."""
                sample_file.write(block.astype(np.float32).tobytes())
                return block

            try:
                audio = inputs.stream(file, None, self._model.settings)
                return song_features(map(save, audio), self._model)
            except AudioError as error:
                return error
