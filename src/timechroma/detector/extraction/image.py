"""The detector's image, shape (frames, pitches), handled so that memory stays bounded."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from timechroma.analysis.image import pitch_energy
from timechroma.detector.extraction.model import DetectorSettings

BLOCK_FRAMES = 1024  # analysed at once; more waste less on margins, and take more memory


class Block(NamedTuple):
    """Frames `start` to `stop` of an image, with margins. `pixels` begins at frame `origin`."""

    pixels: np.ndarray
    origin: int
    start: int
    stop: int


def image_chunks(audio: Iterable[np.ndarray], settings: DetectorSettings) -> Iterator[np.ndarray]:
    octaves = np.arange(settings.pitches) / settings.pitches_per_octave
    tilt = (2 ** (settings.tilt * settings.exponent * octaves)).astype(np.float32)
    for energy in pitch_energy(audio, settings):
        np.sqrt(energy, out=energy)
        energy **= settings.exponent
        energy *= tilt
        yield energy


def blocks(chunks: Iterable[np.ndarray], margin: int, size: int = BLOCK_FRAMES) -> Iterator[Block]:
    """Regroup chunks into blocks at fixed frames, each with `margin` frames on both sides."""
    held: list[np.ndarray] = []
    origin = start = end = 0
    for chunk in chunks:
        held.append(chunk)
        end += len(chunk)
        while end >= start + size + margin:
            pixels = np.concatenate(held)
            yield Block(pixels[: start + size + margin - origin], origin, start, start + size)
            start += size
            dropped = max(0, start - margin) - origin
            held, origin = [pixels[dropped:]], origin + dropped
    if end > start:
        yield Block(np.concatenate(held), origin, start, end)


def mirrored(frames: np.ndarray, length: int) -> np.ndarray:
    """Frames folded back into an image. Silence beyond a cut would look like an onset."""
    frames = frames % (2 * length)
    return np.minimum(frames, 2 * length - 1 - frames)
