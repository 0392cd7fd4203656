"""A window is a block of the query with its margins, and what the steps read from it.

Frames count from the window's first, until the copies are selected.
"""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from timechroma.analysis.patches import centred_basis, whole_basis
from timechroma.detector.extraction import features, peaks
from timechroma.detector.extraction.features import Features
from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.model import Model
from timechroma.detector.search import settings
from timechroma.detector.search.contrast import Contrast, Line, Relief, contrast_of, relief_of

Value = TypeVar("Value")
POINTS_AT_ONCE = 16  # The patches of this many points fit the processor's cache.


class lazy(cached_property[Value]):
    """This is a cached_property without the lock.

    In Python 3.11 all instances share one lock, so threads would take turns.
    """

    def __init__(self, function: Callable[[Any], Value]) -> None:
        super().__init__(function)
        self.lock = nullcontext()  # type: ignore[assignment]


class Image:
    """An Image holds pixels that can be described at any point and tempo."""

    def __init__(self, block: Block, model: Model) -> None:
        self.block, self.model, image = block, model, model.settings
        self._reach = int(image.patch_frames / settings.SLOWEST_TEMPO) // 2 + 1
        self._row_basis = _row_basis(image.patch_rows, image.pitch_coefficients)

    @lazy
    def _padded(self) -> np.ndarray:
        """The pixels are mirrored in time, since silence beyond a cut would look like an onset.

        The result has shape (frames, rows), with a margin on all four sides.
        """
        frames, rows = self._reach, self.model.settings.patch_rows // 2
        padded = cv2.copyMakeBorder(self.block.pixels, frames, frames, 0, 0, cv2.BORDER_REFLECT)
        return cv2.copyMakeBorder(padded, 0, 0, rows, rows, cv2.BORDER_CONSTANT)

    @lazy
    def maxima(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """These are the frames, rows and ranks of all maxima, each of shape (maxima,)."""
        pixels = self.block.pixels
        whole = Block(pixels, 0, 0, len(pixels))
        return features.ranked_maxima(whole, self.model.settings, settings.MAXIMUM_FRAMES)

    def patches(
        self, frames: np.ndarray, rows: np.ndarray, tempos: np.ndarray, shift: int = 0
    ) -> np.ndarray:
        """Return each point's DCT at each tempo, with shape (points, tempos, coefficients).

        `frames` and `rows` have shape (points,). For a song that is `shift` rows lower, only the
        rows that the song's image had are taken.
        """
        image, widths = self.model.settings, self.model.settings.patch_frames / tempos
        time_basis = _time_basis(tuple(widths.round(1).tolist()), image.time_coefficients)
        length, height = time_basis.shape[1], image.patch_rows
        windows = sliding_window_view(self._padded, (length, height))
        strips = np.empty((len(frames), length, image.pitch_coefficients), np.float32)
        for first in range(0, len(frames), POINTS_AT_ONCE):
            batch = slice(first, first + POINTS_AT_ONCE)
            pixels = windows[frames[batch] + self._reach - length // 2, rows[batch]]
            if shift:
                in_song = rows[batch, None, None] + np.arange(height) - height // 2 - shift
                pixels *= ((in_song >= 0) & (in_song < image.pitches)).astype(np.float32)
            out = strips[batch].reshape(-1, image.pitch_coefficients)
            np.matmul(pixels.reshape(-1, height), self._row_basis, out=out)
        size = image.time_coefficients * image.pitch_coefficients
        return (time_basis @ strips).reshape(len(frames), len(tempos), size)


class Window(Image):
    """A window has `frames` frames. The slice `in_block` selects the block, without the margins."""

    def __init__(self, block: Block, model: Model) -> None:
        super().__init__(block, model)
        self.frames = len(block.pixels)
        self.in_block = slice(block.start - block.origin, block.stop - block.origin)

    @lazy
    def _relief(self) -> Relief:
        return relief_of(self.block.pixels, self.model.settings)

    @lazy
    def contrast(self) -> Contrast:
        return contrast_of(*self._relief)

    @lazy
    def ridges(self) -> tuple[np.ndarray, np.ndarray]:
        """These are the highest relief within a row of each pixel, and within a peak's reach.

        Both have shape (frames, rows). Where they are equal, the query has a peak.
        """
        heights = self._relief.heights
        reach = np.ones((2 * peaks.PEAK_FRAMES + 1, 2 * peaks.PEAK_ROWS + 1), np.uint8)
        return cv2.dilate(heights, np.ones((1, 3), np.uint8)), cv2.dilate(heights, reach)

    @lazy
    def audible(self) -> np.ndarray:
        """These are the pixels raised to a floor, with shape (frames, rows).

        How empty a filter leaves a band says nothing of the song.
        """
        share = 10 ** (-settings.AUDIBLE_DB / 20 * self.model.settings.exponent)
        return np.maximum(self.block.pixels, share * self.block.pixels.max(axis=1, keepdims=True))

    @lazy
    def held_notes(self) -> Image:
        """A running minimum keeps held notes, and loses a voice, whose harmonics glide."""
        minimum = cv2.erode(self.block.pixels, np.ones((settings.HELD_FRAMES, 1), np.uint8))
        pixels = cv2.GaussianBlur(
            minimum, (1, settings.HELD_FRAMES), sigmaX=0, sigmaY=settings.HELD_BLUR
        )
        return Image(self.block._replace(pixels=pixels), self.model)

    def points_on(self, song: Features, line: Line, start: float, stop: float) -> np.ndarray:
        """Return the song's points on a stretch, with shape (3, points).

        The array holds their indices in the song, and their frames and rows in this window.
        """
        indices = song.points_between(line.song_frame(start), line.song_frame(stop))
        song_frames, rows = features.split(song.places[indices])
        frames = np.rint(line.query_frame(song_frames)).astype(np.intp).clip(0, self.frames - 1)
        rows += round(line.shift)
        return np.array([indices, frames, rows])[:, (rows >= 0) & (rows < len(self.block.pixels.T))]

    def compare(
        self, song: Features, line: Line, points: np.ndarray, max_points: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return up to `max_points` of the points, the song's descriptors, and the query's.

        `points` comes from `points_on`. The descriptors have shape (points, dimensions).
        """
        indices, frames, rows = chosen = points[:, :: max(1, -(-points.shape[1] // max_points))]
        patches = self.patches(frames, rows, np.array([line.tempo]), round(line.shift))[:, 0]
        return chosen, features.decode(song.codes[indices]), features.describe(patches, self.model)


@lru_cache(maxsize=256)
def _time_basis(widths: tuple[float, ...], orders: int) -> np.ndarray:
    """Return the DCT bases for patches so many frames wide, shape (widths × orders, frames).

    A negative width reads backwards, which changes the sign of the odd orders.
    """
    basis = centred_basis(np.abs(widths), orders)
    basis[np.less(widths, 0), 1::2] *= -1
    return basis.reshape(-1, basis.shape[2])


@lru_cache(maxsize=2)
def _row_basis(rows: int, orders: int) -> np.ndarray:
    """Return the DCT basis along pitch, with shape (rows, orders)."""
    return np.ascontiguousarray(whole_basis(rows, orders).T)
