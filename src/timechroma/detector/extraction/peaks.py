"""A song's peaks: places where it stands out from its surroundings, spread over all pitches.

A peak has no descriptor. It serves to ask whether a query stands out at the same place.
"""

from functools import lru_cache

import numpy as np

from timechroma.analysis.maxima import local_maxima
from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.model import DetectorSettings

# So many peaks in so many frames, or 45 a second. More find fainter copies, and cost disk and time.
PEAKS_PER_CELL, CELL_FRAMES = 36, 32
# A peak's reach in frames and rows. Wider spreads the peaks out, and leaves weaker ones.
PEAK_FRAMES, PEAK_ROWS = 3, 4
# A pixel's surroundings. Low tones are many rows thick, so they also reach this far in hertz.
AROUND_FRAMES, AROUND_ROWS, AROUND_HERTZ = 61, 17, 25
# 0 takes the loudest peaks, which outlast noise; 1 takes as many of each band, which outlast EQ.
EVENNESS = 0.75
BAND_FRAMES, BAND_ROWS = 41, 73


def relief(pixels: np.ndarray, settings: DetectorSettings) -> np.ndarray:
    """Each pixel less its surroundings. What is steady, and what spans all pitches, is gone."""
    import cv2

    smooth = cv2.GaussianBlur(pixels, (1, 5), sigmaX=0, sigmaY=1)
    sharp = np.empty_like(smooth)
    for rows, around, weights in _sharpening(settings):
        np.matmul(smooth[:, around], weights, out=sharp[:, rows])
    return sharp - local_mean(sharp, AROUND_FRAMES, 1)


def local_mean(values: np.ndarray, frames: int, rows: int) -> np.ndarray:
    import cv2  # several times faster than scipy.ndimage, and slow to import

    return cv2.blur(values, (rows, frames), borderType=cv2.BORDER_REFLECT)


def choose(block: Block, settings: DetectorSettings) -> tuple[np.ndarray, np.ndarray]:
    """A block's peaks in time order: their frames in the song, and their rows."""
    heights = relief(block.pixels, settings)
    frames, rows = local_maxima(heights, frame_radius=PEAK_FRAMES, row_radius=PEAK_ROWS, wrap=False)
    own = slice(*np.searchsorted(frames + block.origin, [block.start, block.stop]))
    frames, rows = frames[own], rows[own]
    band = np.abs(local_mean(np.abs(heights), BAND_FRAMES, BAND_ROWS)[frames, rows]) + 1e-9
    cells = (frames + block.origin) // CELL_FRAMES
    order = np.lexsort((-heights[frames, rows] / band**EVENNESS, cells))
    kept = np.sort(order[np.arange(len(order)) - np.searchsorted(cells, cells) < PEAKS_PER_CELL])
    return frames[kept] + block.origin, rows[kept]


@lru_cache(maxsize=2)
def _sharpening(settings: DetectorSettings) -> list[tuple[slice, slice, np.ndarray]]:
    """A banded matrix that subtracts the mean of nearby rows, as dense blocks."""
    rows, per_octave = np.arange(settings.pitches), settings.pitches_per_octave
    hertz = settings.lowest_hz * 2 ** (rows / per_octave)
    reach = np.maximum(AROUND_ROWS / 2, AROUND_HERTZ / hertz * per_octave / np.log(2))
    near = np.clip(reach + 0.5 - np.abs(rows[:, None] - rows), 0, 1)
    matrix = (np.eye(len(rows)) - near / near.sum(axis=0)).astype(np.float32)
    blocks = []
    for start in range(0, len(rows), 32):
        own = slice(start, start + 32)
        first, last = np.flatnonzero(near[:, own].any(axis=1))[[0, -1]]
        blocks.append((own, slice(first, last + 1), matrix[first : last + 1, own].copy()))
    return blocks
