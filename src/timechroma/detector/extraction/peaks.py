"""Peaks are places where a song stands out from its surroundings, spread over all pitches.

A peak has no descriptor. It serves to ask whether a query stands out at the same place.
"""

from functools import lru_cache

import numpy as np

from timechroma.analysis.maxima import local_maxima
from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.model import DetectorSettings

# A cell of this many frames keeps this many peaks, which makes 45 a second. More find fainter
# copies, and cost disk and time.
PEAKS_PER_CELL, CELL_FRAMES = 36, 32
# A peak reaches this many frames and rows. Wider spreads the peaks out, and leaves weaker ones.
PEAK_FRAMES, PEAK_ROWS = 3, 4
# A pixel's surroundings span this many frames and rows. Low tones are many rows thick, so the
# surroundings also reach this far in hertz.
AROUND_FRAMES, AROUND_ROWS, AROUND_HERTZ = 61, 17, 25
# 0 takes the loudest peaks, which outlast noise; 1 takes as many of each band, which outlast EQ.
EVENNESS = 0.75
BAND_FRAMES, BAND_ROWS = 41, 73


def relief(pixels: np.ndarray, settings: DetectorSettings) -> np.ndarray:
    """Subtract each pixel's surroundings, in an image of shape (frames, pitches).

    This removes what is steady, and what spans all pitches.
    """
    import cv2

    smooth = cv2.GaussianBlur(pixels, (1, 5), sigmaX=0, sigmaY=1)
    sharp = np.empty_like(smooth)
    for rows, around, weights in _sharpening(settings):
        np.matmul(smooth[:, around], weights, out=sharp[:, rows])
    return sharp - local_mean(sharp, AROUND_FRAMES, 1)


def local_mean(values: np.ndarray, frames: int, rows: int) -> np.ndarray:
    """Average an array of shape (frames, rows) over a box of so many frames and rows."""
    import cv2  # OpenCV is several times faster than scipy.ndimage, and slow to import.

    return cv2.blur(values, (rows, frames), borderType=cv2.BORDER_REFLECT)


def choose(block: Block, settings: DetectorSettings) -> tuple[np.ndarray, np.ndarray]:
    """Return the song's frames and rows of a block's peaks, in time order with shape (peaks,)."""
    heights = relief(block.pixels, settings)
    frames, rows = local_maxima(heights, frame_radius=PEAK_FRAMES, row_radius=PEAK_ROWS, wrap=False)
    in_block = slice(*np.searchsorted(frames + block.origin, [block.start, block.stop]))
    frames, rows = frames[in_block], rows[in_block]
    band = np.abs(local_mean(np.abs(heights), BAND_FRAMES, BAND_ROWS)[frames, rows]) + 1e-9
    cells = (frames + block.origin) // CELL_FRAMES
    order = np.lexsort((-heights[frames, rows] / band**EVENNESS, cells))
    chosen = np.sort(order[np.arange(len(order)) - np.searchsorted(cells, cells) < PEAKS_PER_CELL])
    return frames[chosen] + block.origin, rows[chosen]


@lru_cache(maxsize=2)
def _sharpening(settings: DetectorSettings) -> list[tuple[slice, slice, np.ndarray]]:
    """Return a banded matrix that subtracts the mean of nearby rows, as dense blocks.

    Each block has its output rows, its input rows, and weights of shape (inputs, outputs).
    """
    rows, per_octave = np.arange(settings.pitches), settings.pitches_per_octave
    hertz = settings.lowest_hz * 2 ** (rows / per_octave)
    reach = np.maximum(AROUND_ROWS / 2, AROUND_HERTZ / hertz * per_octave / np.log(2))
    near = np.clip(reach + 0.5 - np.abs(rows[:, None] - rows), 0, 1)
    matrix = (np.eye(len(rows)) - near / near.sum(axis=0)).astype(np.float32)
    blocks = []
    for start in range(0, len(rows), 32):
        columns = slice(start, start + 32)
        first, last = np.flatnonzero(near[:, columns].any(axis=1))[[0, -1]]
        blocks.append((columns, slice(first, last + 1), matrix[first : last + 1, columns].copy()))
    return blocks
