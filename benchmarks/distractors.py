"""A library many times the size of the corpus, filled with real music that plays backwards.

Each song is reversed and then taken at ten speeds. The speeds are applied to its image, where a
change of speed is a change of patch width and a shift in rows; that spares ten decodings.
"""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import soxr

from timechroma.audio.rates import RATE
from timechroma.common.parallel import ordered_map
from timechroma.corpus.songs import Corpus, Song
from timechroma.detector.extraction import features, marks
from timechroma.detector.extraction.image import blocks, image_chunks
from timechroma.detector.extraction.model import Model
from timechroma.detector.storage.store import Store

SPEEDS = np.geomspace(0.72, 1.45, 10)


def add_distractors(library: Path, corpus: Corpus, threads: int) -> None:
    """The index is left for the next command to bring up to date."""
    store = Store(library)
    made = ordered_map(lambda song: _reversed(corpus, song, store.model), corpus.songs, threads)
    for song, versions in zip(corpus.songs, made, strict=True):
        for number, version in enumerate(versions):
            name = f"distractor {song.id} {number}"
            store.put(name, name.encode(), version)
    store.close()


def is_reverse_of(name: str, songs: Collection[str]) -> bool:
    """A row that names such a distractor is a true reversed copy."""
    return name.startswith("distractor ") and name.split()[1] in songs


def _reversed(corpus: Corpus, song: Song, model: Model) -> list[features.Features]:
    settings = model.settings
    audio = soxr.resample(song.read(), RATE, settings.sample_rate)[::-1]
    parts, marked = [], []
    for block in blocks(image_chunks([audio], settings), features.margin(settings)):
        frames, rows = features.strongest(block, settings)
        patches = features.coefficients(block.pixels, frames, rows, 1 / SPEEDS, settings)
        levels = features.decibels(block.pixels[frames, rows], settings).astype(np.float16)
        parts.append((frames + block.origin, rows, levels, features.describe(patches, model)))
        marked.append(marks.choose(block, settings))
    frames, rows, levels, descriptors = map(np.concatenate, zip(*parts, strict=True))
    mark_frames, mark_rows = map(np.concatenate, zip(*marked, strict=True))

    def placed(frames: np.ndarray, rows: np.ndarray, speed: float) -> np.ndarray:
        shift = round(settings.pitches_per_octave * np.log2(speed))
        places = np.round(frames / speed).astype(np.uint32) << features.ROW_BITS
        return places | np.clip(rows + shift, 0, settings.pitches - 1).astype(np.uint32)

    return [
        features.Features(
            placed(frames, rows, speed),
            features.encode(descriptors[:, number]),
            levels,
            song.seconds / speed,
            np.sort(placed(mark_frames, mark_rows, speed)),
        )
        for number, speed in enumerate(SPEEDS)
    ]
