"""A run's songs are decoded once. corpus.json lists them, and corpus/ holds them as mono FLAC."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from timechroma.audio.rates import RATE
from timechroma.common.files import PathLike, read_json
from timechroma.common.seeds import generator

QUIET_RMS = 0.005


@dataclass(frozen=True)
class Song:
    id: str
    title: str
    collection: str
    path: str
    seconds: float
    decoded: Path  # This is its FLAC in the corpus, and `path` is the original.

    def read(self, start: float = 0, seconds: float | None = None) -> np.ndarray:
        """Return mono samples at RATE, shape (samples,), from `start` seconds on."""
        frames = -1 if seconds is None else round(seconds * RATE)
        return soundfile.read(self.decoded, frames, round(start * RATE), dtype="float32")[0]

    def excerpt(self, seconds: float, random: np.random.Generator) -> tuple[float, np.ndarray]:
        """Return the start and samples of a random stretch. Near silence is drawn again.

        The start is in seconds. The samples are mono at RATE, shape (samples,).
        """
        for _ in range(20):
            start = round(random.uniform(0, max(0, self.seconds - seconds)) * RATE) / RATE
            samples = self.read(start, seconds)
            if samples.std() > QUIET_RMS:
                break
        return start, samples

    def clip(self, seconds: float, seed: int) -> np.ndarray:
        """Return the clip that the robustness experiment attacks, or the whole song for 0 s.

        The clip is mono at RATE, shape (samples,).
        """
        if not seconds:
            return self.read()
        return self.excerpt(seconds, generator(seed, "clip", self.id))[1]


class Corpus:
    def __init__(self, listing: PathLike) -> None:
        folder = Path(listing).with_suffix("")
        self.about: dict[str, Any] = read_json(listing)
        self.songs = [
            Song(**song, decoded=folder / f"{song['id']}.flac") for song in self.about["songs"]
        ]

    def split(self, absent: int) -> tuple[list[Song], list[Song]]:
        """Return the database's songs, and those kept out of it: at most half of all."""
        database_size = len(self.songs) - min(absent, len(self.songs) // 2)
        return self.songs[:database_size], self.songs[database_size:]
