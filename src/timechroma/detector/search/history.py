"""The contrast of the last blocks, along which rows are followed. Frames are the query's."""

from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.peaks import PEAKS_PER_CELL
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import gains_along
from timechroma.detector.search.contrast import Contrast, Line, Warped


class Places(NamedTuple):
    """Where in a song a stretch fits."""

    offsets: np.ndarray  # from a line
    worth: np.ndarray  # the squared evidence


class History:
    origin = 0  # the frame at which the contrast begins
    _contrast: Contrast

    def extend(self, block: Block, contrast: Contrast) -> None:
        if block.start:
            first = max(self.origin, block.start - settings.HISTORY_FRAMES)
            old = slice(first - self.origin, block.start - self.origin)
            pairs, new = zip(self._contrast, contrast, strict=True), block.start - block.origin
            contrast = Contrast(*(np.concatenate([one[old], other[new:]]) for one, other in pairs))
            self.origin = first
        self._contrast = contrast

    def loudness(self, start: float, stop: float) -> float:
        return np.median(self._contrast.levels[int(start) - self.origin : int(stop) - self.origin])

    def evidence(self, peaks: np.ndarray, line: Line, start: float, stop: float) -> float:
        span = start - self.origin, stop - self.origin
        return self._contrast.sample(peaks, line.later(-self.origin), *span).evidence

    def other_places(self, peaks: np.ndarray, line: Line, start: float, stop: float) -> np.ndarray:
        """The offsets from a line at which the song may repeat the passage."""
        line, span = line.later(-self.origin), (start - self.origin, stop - self.origin)
        offsets = Warped(peaks, line).places(
            self._contrast, *span, most=settings.MOST_PLACES, share=settings.PLACES_SHARE
        )
        offsets -= line.offset
        return offsets[np.abs(offsets) > settings.NEAR_FRAMES]

    def fitting(
        self, peaks: np.ndarray, line: Line, offsets: np.ndarray, start: float, stop: float
    ) -> tuple[Places, np.ndarray]:
        """Those of the offsets that fit a stretch about as well as the line itself, made exact,
        and their numbers."""
        line, span = line.later(-self.origin), (start - self.origin, stop - self.origin)
        exact, fits, usual = [], [], _count(peaks, line, *span)
        for offset in (line.offset + np.r_[0, offsets]).tolist():
            fitted, total = self._contrast.fit(peaks, moved := line._replace(offset=offset), *span)
            # Peaks are chosen cell by cell, so equal passages differ by up to a cell's in number.
            if (count := _count(peaks, moved, *span)) < usual:
                total *= min(usual, count + PEAKS_PER_CELL, settings.MOST_SCALED * count) / count
            is_near = abs(fitted.offset - offset) <= settings.SAME_FRAMES
            is_near &= abs(fitted.shift - line.shift) < settings.SAME_ROWS
            exact.append(fitted.offset - line.offset)
            fits.append(total / (stop - start) ** 0.5 if is_near else -np.inf)
        own, others = fits[0], np.array(fits[1:])
        kept = np.flatnonzero(
            others >= min(settings.PLACE_SHARE * own, own - settings.PLACE_MARGIN)
        )
        return Places(np.array(exact[1:])[kept], np.square(others[kept].clip(0))), kept

    def reach(
        self,
        peaks: np.ndarray,
        line: Line,
        span: tuple[float, float],
        edge: float,
        loudness: float,
        is_end: bool,
    ) -> float:
        """How far from the span's first frame towards its second the contrast stays above `edge`.

        The second is more likely if it `is_end` of the song or the query.
        """
        (here, limit), levels = span, self._contrast.levels
        if here < self.origin:
            return here
        steps = np.sign(limit - here) * np.arange(1, round(abs(limit - here)) + 1)
        gains = gains_along(self._contrast, peaks, line.later(-self.origin), edge)
        # Where the song has no peaks, as in its silent end, a quiet query goes on with it.
        is_empty = (
            np.convolve(gains != 0, np.ones(settings.QUIET_FRAMES), "same")[: len(gains)] == 0
        )
        is_quiet = levels[is_empty] < settings.QUIET_SHARE * loudness
        gains[is_empty] = np.where(is_quiet, settings.QUIET_GAIN, settings.LOUD_GAIN)
        totals = gains.take((round(here) - self.origin + steps).astype(int), mode="clip").cumsum()
        totals[-1] += is_end * (settings.END_BONUS + settings.FADE_GAIN)
        lost = np.maximum.accumulate(totals.clip(0)) - totals > edge * settings.LULL_FRAMES / 2
        best = totals[: lost.argmax() + 1 if lost.any() else None].argmax()
        if totals[best] <= settings.FADE_GAIN:
            return here
        return float(limit if best == len(steps) - 1 else here + steps[best])


def _count(peaks: np.ndarray, line: Line, start: float, stop: float) -> int:
    """Of the peaks on a stretch. It is at least 1."""
    return max(len(kernels.between(peaks, line.song_frame(start), line.song_frame(stop))), 1)
