"""The detector's image, of shape (frames, pitches), is made in parts to bound the memory."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from timechroma.analysis.image import pitch_energy
from timechroma.detector.extraction.model import DetectorSettings

# This many frames are analysed at once. More waste less on margins, and take more memory.
BLOCK_FRAMES = 1024


class Block(NamedTuple):
    """A block holds the frames `start` to `stop` of an image, with margins.

    `pixels` has shape (frames, pitches), and begins at the frame `origin`.
    """

    pixels: np.ndarray
    origin: int
    start: int
    stop: int


def image_chunks(audio: Iterable[np.ndarray], settings: DetectorSettings) -> Iterator[np.ndarray]:
    """Turn mono audio, in arrays of shape (samples,), into chunks of shape (frames, pitches)."""
    octaves = np.arange(settings.pitches) / settings.pitches_per_octave
    tilt = (2 ** (settings.tilt * settings.exponent * octaves)).astype(np.float32)
    for energy in pitch_energy(audio, settings):
        np.sqrt(energy, out=energy)
        energy **= settings.exponent
        energy *= tilt
        yield energy


def blocks(chunks: Iterable[np.ndarray], margin: int, size: int = BLOCK_FRAMES) -> Iterator[Block]:
    """Regroup chunks into blocks at fixed frames, each with `margin` frames on both sides."""
    buffered: list[np.ndarray] = []
    origin = start = end = 0
    for chunk in chunks:
        buffered.append(chunk)
        end += len(chunk)
        while end >= start + size + margin:
            pixels = np.concatenate(buffered)
            yield Block(pixels[: start + size + margin - origin], origin, start, start + size)
            start += size
            dropped = max(0, start - margin) - origin
            buffered, origin = [pixels[dropped:]], origin + dropped
    if end > start:
        yield Block(np.concatenate(buffered), origin, start, end)


def mirrored(frames: np.ndarray, length: int) -> np.ndarray:
    """Fold frame numbers, in an array of any shape, back into an image of `length` frames.

    Silence beyond a cut would look like an onset.
    """
    frames = frames % (2 * length)
    return np.minimum(frames, 2 * length - 1 - frames)
