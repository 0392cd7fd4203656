"""The query's contrast says how far each pixel stands out, in units of what is usual around it.

Along a wrong line, the contrast at a song's peaks is about 0 on average. Along the right one it is
higher, because a voice or a room adds sound but removes none of the song's.
"""

from typing import NamedTuple

import cv2
import numpy as np

from timechroma.detector.extraction.features import ROW_BITS, split
from timechroma.detector.extraction.model import DetectorSettings
from timechroma.detector.extraction.peaks import local_mean, relief
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.settings import LONG_FRAMES, SHORT_FRAMES, SHORT_SHARE

# What is usual changes slowly with pitch. It is taken from 33 rows, in bands of 4.
BAND_ROWS, USUAL_BANDS = 4, np.array([[2.5, 4, 4, 4, 4, 4, 4, 4, 2.5]], np.float32) / 33
VARIANCE_FRAMES = 3 * SHORT_FRAMES
# Less than this share of the block's highest power is rounding, which must not stand out.
FLOOR_SHARE = 2e-7
TINY = 1e-6  # This keeps a divisor away from 0.
# Pixels are cut off 120 dB over the usual level, or they would drown their whole block.
DAMAGE_FACTOR = 1000


class Line(NamedTuple):
    """The song's frame is tempo × the query's frame + offset; the query is `shift` rows higher.

    A reversed copy has a negative tempo.
    """

    tempo: float
    offset: float
    shift: float

    @property
    def is_unchanged(self) -> bool:
        """An unchanged line keeps the song's tempo and pitch, though it may run backwards."""
        return abs(self.tempo) == 1 and round(self.shift) == 0

    def song_frame(self, frame: float) -> float:
        return self.tempo * frame + self.offset

    def query_frame(self, song_frame: np.ndarray) -> np.ndarray:
        """Map frames of the song to frames of the query, in an array of the same shape."""
        return (song_frame - self.offset) / self.tempo

    def later(self, frames: float) -> "Line":
        """Return the same line for a query that began so many frames earlier."""
        return Line(self.tempo, self.offset - self.tempo * frames, self.shift)


class Samples(NamedTuple):
    """Samples are the pixels on which a line puts a song's peaks.

    Each field has shape (peaks,). `values` and `variance` are those of the contrast at the pixels.
    """

    frames: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    variance: np.ndarray

    @property
    def evidence(self) -> float:
        """The evidence is the sum in standard deviations. For a wrong line it is about normal."""
        return float(self.values.sum() / (self.variance.sum() + kernels.DOUBT) ** 0.5)

    @property
    def mean(self) -> float:
        return float(self.values.sum() / (self.variance.sum() + kernels.DOUBT))

    def where(self, mask: np.ndarray) -> "Samples":
        """Select samples by a mask of shape (peaks,)."""
        return Samples(*(column[mask] for column in self))


class Contrast(NamedTuple):
    """A Contrast holds a window's contrast in whole steps.

    `values` is int8 with shape (frames, rows), and kernels.STEPS stands for 1. `variance` is that
    of the values nearby, as uint8 of the same shape, and kernels.VARIANCE_STEPS stands for 1.
    `levels` has shape (frames,), and holds each frame's highest pixel. The methods take a song's
    `peaks` as stored places, with shape (peaks,).
    """

    values: np.ndarray
    variance: np.ndarray
    levels: np.ndarray

    def sample(self, peaks: np.ndarray, line: Line, start: float, stop: float) -> Samples:
        """Read the contrast where a line puts the peaks, from frame `start` to frame `stop`."""
        line_tuple, span = (line.tempo, line.offset, line.shift), (float(start), float(stop))
        return Samples(*kernels.sample(self.values, self.variance, peaks, line_tuple, *span))

    def fit(
        self, peaks: np.ndarray, line: Line, start: float, stop: float, *, may_turn: bool = False
    ) -> tuple[Line, float]:
        """Return the best line near `line`, and the contrast that it sums.

        The tempo changes only if `may_turn` is set.
        """
        line_tuple, span = (line.tempo, line.offset, line.shift), (float(start), float(stop))
        tempo, offset, shift, total = kernels.fit(self.values, peaks, line_tuple, *span, may_turn)
        return Line(tempo, offset, shift), total

    def moved_evidence(self, samples: Samples, moves: np.ndarray) -> np.ndarray:
        """Return the evidence of the same peaks after each move, with shape (moves,).

        `moves` has shape (moves, 2), and holds frames later and rows higher.
        """
        return kernels.moved_evidence(
            self.values, self.variance, samples.frames, samples.rows, moves
        )

    def without(self, samples: Samples) -> "Contrast":
        """Return the contrast with the surroundings of a playing song's peaks set to 0."""
        images = self.values.copy(), self.variance.copy()
        for image in images:
            kernels.paint(
                image.view(np.int8), samples.frames, samples.rows, settings.CLAIMED_REACH, 0
            )
        return Contrast(*images, self.levels)


class WarpedPeaks:
    """This holds a song's peaks, shape (peaks,), warped to the tempo and pitch of a line.

    They can then be tried at every lag.
    """

    def __init__(self, peaks: np.ndarray, line: Line) -> None:
        frames, rows = split(peaks if line.tempo > 0 else peaks[::-1])
        self._first, self._tempo = float(frames[0]), line.tempo
        rows += round(line.shift)
        warped = np.rint((frames - self._first) / line.tempo).astype(np.intp) << ROW_BITS | rows
        self._peaks = warped[rows >= 0].astype(np.uint32)

    def best_offsets(
        self, contrast: Contrast, start: float, stop: float, *, max_count: int, share: float
    ) -> np.ndarray:
        """Return the offsets of the lines that fit a stretch best, in frames with shape (places,).

        The best comes first, and the others reach at least `share` of its sum.
        """
        columns, lag_origin = kernels.as_columns(contrast.values[int(start) : int(stop) + 1])
        sums = kernels.lag_sums(columns, self._peaks)
        lags = np.flatnonzero(sums >= min(sums.max() * share, sums.max()))
        lags = lags[(sums[lags] >= sums[lags - 1]) & (sums[lags] >= sums[(lags + 1) % len(sums)])]
        lags = lags[np.argsort(-sums[lags], kind="stable")[:max_count]]
        return self._first + self._tempo * (2 * lags - lag_origin - int(start))


class Relief(NamedTuple):
    heights: np.ndarray  # These are the pixels less their surroundings, shape (frames, rows).
    levels: np.ndarray  # These are the frames' highest pixels, shape (frames, 1).


def relief_of(pixels: np.ndarray, image: DetectorSettings) -> Relief:
    """Compute the relief of an image of shape (frames, rows), with any damage cut off."""
    levels = pixels.max(axis=1, keepdims=True)
    if levels.any() and levels.max() > (limit := DAMAGE_FACTOR * np.median(levels[levels > 0])):
        pixels, levels = np.minimum(pixels, limit), np.minimum(levels, limit)
    return Relief(relief(pixels, image), levels)


def contrast_of(heights: np.ndarray, levels: np.ndarray) -> Contrast:
    """Scale a Relief by what is usual around each pixel."""
    frames, rows = heights.shape

    def by_band(array: np.ndarray) -> np.ndarray:
        """Average shape (frames, rows) down to (frames, bands)."""
        return cv2.resize(array, (-(-rows // BAND_ROWS), frames), interpolation=cv2.INTER_AREA)

    def by_row(banded: np.ndarray) -> np.ndarray:
        """Interpolate shape (frames, bands) up to (frames, rows)."""
        return cv2.resize(banded, (rows, frames), interpolation=cv2.INTER_LINEAR)

    def usual_near(banded: np.ndarray, width: int) -> np.ndarray:
        """Smooth shape (frames, bands) over `width` frames and the nearby bands."""
        return np.abs(cv2.filter2D(local_mean(banded, width, 1), -1, USUAL_BANDS))

    def lasting(array: np.ndarray) -> np.ndarray:
        """Smooth an array over LONG_FRAMES, its first axis. Its shape stays."""
        return np.abs(local_mean(array, LONG_FRAMES, 1))

    power = by_band(heights * heights)
    short = usual_near(power, SHORT_FRAMES) + np.float32(FLOOR_SHARE * power.max() + TINY**2)
    quietness = 1 / np.sqrt(short)
    lull = 1 / lasting(quietness)
    weight = np.minimum(lull * quietness, settings.MAX_LULL) ** np.float32(settings.LULL_POWER)
    weight /= np.sqrt(lasting(weight * weight) + TINY)
    weight /= 1 + np.square(np.square(settings.DEAD_SHARE * lull.max(axis=1, keepdims=True) / lull))
    is_sounding = levels > settings.SILENT_SHARE * lasting(levels) + TINY
    heights = heights * by_row(
        1 / np.sqrt(SHORT_SHARE * short + (1 - SHORT_SHARE) * lasting(short))
    )
    np.clip(heights, -settings.CONTRAST_LIMIT, settings.CONTRAST_LIMIT, out=heights)
    heights *= by_row(np.minimum(weight, settings.MAX_WEIGHT) * is_sounding * kernels.STEPS)
    values = np.rint(heights).astype(np.int8)
    heights *= heights
    variance = usual_near(by_band(heights), VARIANCE_FRAMES) / kernels.STEPS**2
    variance[~is_sounding[:, 0]] = settings.SILENT_VARIANCE
    banded = cv2.convertScaleAbs(variance, alpha=kernels.VARIANCE_STEPS)
    return Contrast(values, by_row(banded), levels[:, 0])
