"""The query's contrast: how far each pixel stands out, in units of what is usual around it.

Along a wrong line, the contrast at a song's marks is about 0 on average. Along the right one it is
higher, so that the sum grows with the copy's length.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.image import QueryImage
from timechroma.detector.extraction.marks import local_mean, relief
from timechroma.detector.extraction.model import DetectorSettings

STEPS = 12  # of a stored byte, for a contrast of 1
# The largest contrast. Lower makes a loud voice count less, and a clear note too.
LIMIT = 3
# What is usual comes from so many rows, mostly over the short time and partly over the long one.
USUAL_ROWS, SHORT_FRAMES, LONG_FRAMES, SHORT_SHARE = 33, 7, 81, 0.8
# Lulls count more than loud moments, by this power. Higher helps under speech, and harms in rooms.
LULL_POWER = 0.7
# A band this far below the strongest counts as hiss. Higher helps after filters, and loses highs.
DEAD_SHARE = 0.07
# A frame this far below its surroundings is silence. Higher would lose music in a voice's pauses.
SILENT_SHARE = 0.01
TILE_FRAMES, TILE_MARGIN = 512, 64
TILES_KEPT = 48  # about 1 MB each


class Contrast(NamedTuple):
    """Both have shape (frames, rows), and begin at the query's frame `origin`."""

    values: np.ndarray  # int8, in STEPS
    variance: np.ndarray  # float32: of the contrast nearby
    origin: int


def contrast(pixels: np.ndarray, origin: int, settings: DetectorSettings) -> Contrast:
    heights = relief(pixels, settings)
    power = heights * heights
    tiny = np.float32(1e-7 * power.max() + 1e-12)
    short = np.abs(local_mean(power, SHORT_FRAMES, USUAL_ROWS)) + tiny
    usual = SHORT_SHARE * short + (1 - SHORT_SHARE) * np.abs(local_mean(short, LONG_FRAMES, 1))
    quietness = 1 / np.sqrt(short)
    lull = 1 / local_mean(quietness, LONG_FRAMES, 1)
    weight = np.minimum(lull * quietness, 1.5) ** np.float32(LULL_POWER)
    weight /= np.sqrt(np.abs(local_mean(weight * weight, LONG_FRAMES, 1)) + 1e-6)
    weight /= 1 + (DEAD_SHARE * lull.max(axis=1, keepdims=True) / lull) ** 2
    values = np.clip(heights / np.sqrt(usual), -LIMIT, LIMIT) * np.minimum(weight, 1.6)
    level = pixels.max(axis=1, keepdims=True)
    values *= level > SILENT_SHARE * local_mean(level, LONG_FRAMES, 1)
    variance = np.abs(local_mean(values * values, SHORT_FRAMES * 3, USUAL_ROWS))
    return Contrast(np.rint(values * STEPS).astype(np.int8), variance, origin)


class ContrastImage:
    """A whole query's contrast, computed where it is read."""

    def __init__(self, image: QueryImage, settings: DetectorSettings) -> None:
        self.image, self.settings = image, settings
        self._tile = lru_cache(TILES_KEPT)(self._compute)

    def read(self, start: float, stop: float, backwards: bool = False) -> Contrast:
        """A copy of those of these frames that exist. Backwards, they count from the end."""
        if backwards:
            end = self.image.frames - 1
            values, variance, first = self.read(end - stop, end - start)
            return Contrast(
                values[::-1].copy(), variance[::-1].copy(), end + 1 - first - len(values)
            )
        first = int(np.clip(start, 0, self.image.frames - 1))
        last = int(np.clip(stop, first, self.image.frames - 1))
        tiles = [self._tile(n) for n in range(first // TILE_FRAMES, last // TILE_FRAMES + 1)]
        own = slice(first - tiles[0].origin, last + 1 - tiles[0].origin)
        values = np.concatenate([tile.values for tile in tiles])[own]
        return Contrast(values, np.concatenate([tile.variance for tile in tiles])[own], first)

    def _compute(self, number: int) -> Contrast:
        start = number * TILE_FRAMES
        first = max(0, start - TILE_MARGIN)
        pixels = self.image.read(first, min(start + TILE_FRAMES + TILE_MARGIN, self.image.frames))
        values, variance, _ = contrast(pixels, first, self.settings)
        own = slice(start - first, start - first + TILE_FRAMES)
        return Contrast(values[own], variance[own], start)
