"""The query's contrast: how far each pixel stands out, in units of what is usual around it.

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
FLOOR_SHARE = 2e-7  # of the block's highest power; less is rounding, which must not stand out
TINY = 1e-6  # keeps a division away from 0
DAMAGE_FACTOR = 1000  # 120 dB over the usual; such pixels would drown their whole block


class Line(NamedTuple):
    """The song's frame is tempo × the query's frame + offset; the query is `shift` rows higher.

    A reversed copy has a negative tempo.
    """

    tempo: float
    offset: float
    shift: float

    @property
    def is_unchanged(self) -> bool:
        """In tempo and in pitch, though it may run backwards."""
        return abs(self.tempo) == 1 and round(self.shift) == 0

    def song_frame(self, frame: float) -> float:
        return self.tempo * frame + self.offset

    def query_frame(self, song_frame: np.ndarray) -> np.ndarray:
        return (song_frame - self.offset) / self.tempo

    def later(self, frames: float) -> "Line":
        """The same line, in a query that began so much earlier."""
        return Line(self.tempo, self.offset - self.tempo * frames, self.shift)


class Samples(NamedTuple):
    """The pixels on which a line puts a song's peaks, with the contrast and its variance there."""

    frames: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    variance: np.ndarray

    @property
    def evidence(self) -> float:
        """The sum in standard deviations. For a wrong line it is about normal."""
        return float(self.values.sum() / (self.variance.sum() + kernels.DOUBT) ** 0.5)

    @property
    def mean(self) -> float:
        return float(self.values.sum() / (self.variance.sum() + kernels.DOUBT))

    def where(self, is_kept: np.ndarray) -> "Samples":
        return Samples(*(column[is_kept] for column in self))


class Contrast(NamedTuple):
    values: np.ndarray  # int8 (frames, rows), in kernels.STEPS
    variance: np.ndarray  # uint8, in kernels.VARIANCE_STEPS: of the values nearby
    levels: np.ndarray  # each frame's highest pixel

    def sample(self, peaks: np.ndarray, line: Line, start: float, stop: float) -> Samples:
        plain, span = (line.tempo, line.offset, line.shift), (float(start), float(stop))
        return Samples(*kernels.sample(self.values, self.variance, peaks, plain, *span))

    def fit(
        self, peaks: np.ndarray, line: Line, start: float, stop: float, *, may_turn: bool = False
    ) -> tuple[Line, float]:
        """The best line near one, and the contrast that it sums. Turning changes its tempo."""
        plain, span = (line.tempo, line.offset, line.shift), (float(start), float(stop))
        tempo, offset, shift, total = kernels.fit(self.values, peaks, plain, *span, may_turn)
        return Line(tempo, offset, shift), total

    def beside(self, samples: Samples, moves: np.ndarray) -> np.ndarray:
        """The evidence of the same peaks, moved by each pair of frames and rows."""
        return kernels.beside(self.values, self.variance, samples.frames, samples.rows, moves)

    def without(self, samples: Samples) -> "Contrast":
        """What is left beside the peaks of a song that plays."""
        images = self.values.copy(), self.variance.copy()
        for image in images:
            kernels.paint(
                image.view(np.int8), samples.frames, samples.rows, settings.CLAIMED_REACH, 0
            )
        return Contrast(*images, self.levels)


class Warped:
    """A song's peaks at the tempo and pitch of a line, to be tried at every lag."""

    def __init__(self, peaks: np.ndarray, line: Line) -> None:
        frames, rows = split(peaks if line.tempo > 0 else peaks[::-1])
        self._first, self._tempo = float(frames[0]), line.tempo
        rows += round(line.shift)
        warped = np.rint((frames - self._first) / line.tempo).astype(np.intp) << ROW_BITS | rows
        self._peaks = warped[rows >= 0].astype(np.uint32)

    def places(
        self, contrast: Contrast, start: float, stop: float, *, most: int, share: float
    ) -> np.ndarray:
        """The offsets of the lines that fit a stretch best, down to a share of the first."""
        columns, before = kernels.as_columns(contrast.values[int(start) : int(stop) + 1])
        sums = kernels.lag_sums(columns, self._peaks)
        lags = np.flatnonzero(sums >= min(sums.max() * share, sums.max()))
        lags = lags[(sums[lags] >= sums[lags - 1]) & (sums[lags] >= sums[(lags + 1) % len(sums)])]
        lags = lags[np.argsort(-sums[lags], kind="stable")[:most]]
        return self._first + self._tempo * (2 * lags - before - int(start))


def contrast_of(pixels: np.ndarray, image: DetectorSettings) -> Contrast:
    frames, rows = pixels.shape

    def by_band(own: np.ndarray) -> np.ndarray:
        return cv2.resize(own, (-(-rows // BAND_ROWS), frames), interpolation=cv2.INTER_AREA)

    def by_row(banded: np.ndarray) -> np.ndarray:
        return cv2.resize(banded, (rows, frames), interpolation=cv2.INTER_LINEAR)

    def usual_near(banded: np.ndarray, width: int) -> np.ndarray:
        return np.abs(cv2.filter2D(local_mean(banded, width, 1), -1, USUAL_BANDS))

    def lasting(own: np.ndarray) -> np.ndarray:
        return np.abs(local_mean(own, LONG_FRAMES, 1))

    levels = pixels.max(axis=1, keepdims=True)
    if levels.any() and levels.max() > (limit := DAMAGE_FACTOR * np.median(levels[levels > 0])):
        pixels, levels = np.minimum(pixels, limit), np.minimum(levels, limit)
    heights = relief(pixels, image)
    power = by_band(heights * heights)
    short = usual_near(power, SHORT_FRAMES) + np.float32(FLOOR_SHARE * power.max() + TINY**2)
    quietness = 1 / np.sqrt(short)
    lull = 1 / lasting(quietness)
    weight = np.minimum(lull * quietness, settings.MOST_LULL) ** np.float32(settings.LULL_POWER)
    weight /= np.sqrt(lasting(weight * weight) + TINY)
    weight /= 1 + np.square(np.square(settings.DEAD_SHARE * lull.max(axis=1, keepdims=True) / lull))
    is_sounding = levels > settings.SILENT_SHARE * lasting(levels) + TINY
    heights *= by_row(1 / np.sqrt(SHORT_SHARE * short + (1 - SHORT_SHARE) * lasting(short)))
    np.clip(heights, -settings.CONTRAST_LIMIT, settings.CONTRAST_LIMIT, out=heights)
    heights *= by_row(np.minimum(weight, settings.MOST_WEIGHT) * is_sounding * kernels.STEPS)
    values = np.rint(heights).astype(np.int8)
    heights *= heights
    variance = usual_near(by_band(heights), VARIANCE_FRAMES) / kernels.STEPS**2
    variance[~is_sounding[:, 0]] = settings.SILENT_VARIANCE
    banded = cv2.convertScaleAbs(variance, alpha=kernels.VARIANCE_STEPS)
    return Contrast(values, by_row(banded), levels[:, 0])
