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
# What is usual changes slowly with pitch, so it is computed for bands of rows. Wider is faster.
BAND_ROWS = 4
# It comes from 33 rows, mostly over the short time and partly over the long one.
USUAL_BANDS = np.array([[2.5, 4, 4, 4, 4, 4, 4, 4, 2.5]], np.float32) / 33
SHORT_FRAMES, LONG_FRAMES, SHORT_SHARE = 7, 81, 0.8
# Lulls count more than loud moments, by this power. Higher helps under speech, and harms in rooms.
LULL_POWER = 0.7
# A band this far below the strongest counts as hiss. Higher helps after filters, and loses highs.
DEAD_SHARE, DEAD_POWER = 0.15, 4
# A frame this far below its surroundings is silence. Higher would lose music in a voice's pauses.
SILENT_SHARE = 0.01
TILE_FRAMES, TILE_MARGIN = 512, 64
TILES_KEPT = 160  # half an hour, in 70 MB


class Contrast(NamedTuple):
    """Both have shape (frames, rows), and begin at the query's frame `origin`."""

    values: np.ndarray  # int8, in STEPS
    variance: np.ndarray  # float32: of the contrast nearby
    origin: int


def contrast(pixels: np.ndarray, settings: DetectorSettings) -> tuple[np.ndarray, np.ndarray]:
    """The values, and the variance of each band of rows."""
    import cv2

    def by_band(image: np.ndarray) -> np.ndarray:
        size = -(-image.shape[1] // BAND_ROWS), len(image)
        return cv2.resize(image, size, interpolation=cv2.INTER_AREA)

    def usual_near(banded: np.ndarray, frames: int) -> np.ndarray:
        return np.abs(cv2.filter2D(local_mean(banded, frames, 1), -1, USUAL_BANDS))

    heights = relief(pixels, settings)
    power = by_band(heights * heights)
    short = usual_near(power, SHORT_FRAMES) + np.float32(2e-7 * power.max() + 1e-12)
    usual = SHORT_SHARE * short + (1 - SHORT_SHARE) * np.abs(local_mean(short, LONG_FRAMES, 1))
    quietness = 1 / np.sqrt(short)
    lull = 1 / local_mean(quietness, LONG_FRAMES, 1)
    weight = np.minimum(lull * quietness, 1.5) ** np.float32(LULL_POWER)
    weight /= np.sqrt(np.abs(local_mean(weight * weight, LONG_FRAMES, 1)) + 1e-6)
    weight /= 1 + (DEAD_SHARE * lull.max(axis=1, keepdims=True) / lull) ** DEAD_POWER
    level = pixels.max(axis=1, keepdims=True)
    weight = np.minimum(weight, 1.6) * (level > SILENT_SHARE * local_mean(level, LONG_FRAMES, 1))
    heights /= _by_row(np.sqrt(usual), pixels.shape[1])
    np.clip(heights, -LIMIT, LIMIT, out=heights)
    heights *= _by_row(weight * STEPS, pixels.shape[1])
    values = np.rint(heights).astype(np.int8)
    heights *= heights
    return values, usual_near(by_band(heights), SHORT_FRAMES * 3) / STEPS**2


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
        parts = []
        for origin in range(first - first % TILE_FRAMES, last + 1, TILE_FRAMES):
            own = slice(max(first - origin, 0), last + 1 - origin)
            parts.append([image[own] for image in self._tile(origin)])
        values, banded = (np.concatenate(images) for images in zip(*parts, strict=True))
        return Contrast(values, _by_row(banded, values.shape[1]), first)

    def _compute(self, start: int) -> list[np.ndarray]:
        first = max(0, start - TILE_MARGIN)
        pixels = self.image.read(first, min(start + TILE_FRAMES + TILE_MARGIN, self.image.frames))
        own = slice(start - first, start - first + TILE_FRAMES)
        return [image[own].copy() for image in contrast(pixels, self.settings)]


def _by_row(banded: np.ndarray, rows: int) -> np.ndarray:
    import cv2

    return cv2.resize(banded, (rows, len(banded)), interpolation=cv2.INTER_LINEAR)
