"""A run's songs, decoded once: corpus.json lists them, and corpus/ holds them as mono FLAC."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from timechroma.experiments.attacks import RATE
from timechroma.files import PathLike, read_json

QUIET_RMS = 0.005


@dataclass(frozen=True)
class Song:
    id: str
    title: str
    collection: str
    path: str
    seconds: float


class Corpus:
    def __init__(self, listing: PathLike) -> None:
        self.folder = Path(listing).with_suffix("")
        self.about: dict[str, Any] = read_json(listing)
        self.songs = [Song(**song) for song in self.about["songs"]]

    def read(self, song: Song, start: float = 0, seconds: float | None = None) -> np.ndarray:
        """Mono samples at RATE."""
        frames = -1 if seconds is None else round(seconds * RATE)
        path = self.folder / f"{song.id}.flac"
        return soundfile.read(path, frames, round(start * RATE), dtype="float32")[0]

    def excerpt(
        self, song: Song, seconds: float, random: np.random.Generator
    ) -> tuple[float, np.ndarray]:
        """The start and samples of a random stretch; one that is near silence is drawn again."""
        for _ in range(20):
            start = round(random.uniform(0, max(0, song.seconds - seconds)) * RATE) / RATE
            samples = self.read(song, start, seconds)
            if samples.std() > QUIET_RMS:
                break
        return start, samples

    def split(self, absent: int) -> tuple[list[Song], list[Song]]:
        """The database's songs, and those kept out of it: at most a quarter of all."""
        kept = len(self.songs) - min(absent, len(self.songs) // 4)
        return self.songs[:kept], self.songs[kept:]
