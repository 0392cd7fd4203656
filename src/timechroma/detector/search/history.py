"""The contrast of the last blocks, along which rows are followed. Frames are the query's."""

import numpy as np

from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.peaks import PEAKS_PER_CELL
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import gains_along
from timechroma.detector.search.contrast import Contrast, Line, Warped, evidence_of

MOST_PLACES = 1000  # in one song, that a row keeps in mind
MOST_SCALED = 3  # times, the sum at a place that has fewer peaks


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
        return evidence_of(self._contrast.sample(peaks, line.later(-self.origin), *span))

    def other_places(self, peaks: np.ndarray, line: Line, start: float, stop: float) -> np.ndarray:
        """The offsets from a line at which the song may repeat the passage."""
        line, span = line.later(-self.origin), (start - self.origin, stop - self.origin)
        offsets = Warped(peaks, line).places(self._contrast, *span, most=MOST_PLACES, share=0.6)
        offsets -= line.offset
        return offsets[np.abs(offsets) > 2 * settings.SAME_FRAMES]

    def fitting(
        self, peaks: np.ndarray, line: Line, offsets: np.ndarray, start: float, stop: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Of the offsets that fit a stretch about as well as the line itself: their exact values
        with their squared evidence, shape (places, 2), and their numbers."""
        line, span = line.later(-self.origin), (start - self.origin + 0.0, stop - self.origin + 0.0)
        fitted, usual = [], _count(peaks, line, *span)
        for offset in (line.offset + np.r_[0, offsets]).tolist():
            moved = line.tempo, offset, line.shift
            _, place, shift, total = kernels.fit(self._contrast.values, peaks, moved, *span, False)
            # Peaks are chosen cell by cell, so equal passages differ by up to a cell's in number.
            count = _count(peaks, Line(*moved), *span)
            total *= (
                min(usual, count + PEAKS_PER_CELL, MOST_SCALED * count) / count
                if count < usual
                else 1
            )
            is_near = abs(place - offset) <= settings.SAME_FRAMES and abs(shift - line.shift) < 1
            fitted.append((place - line.offset, total / (stop - start) ** 0.5 if is_near else -1e9))
        own, places = fitted[0][1], np.array(fitted[1:])
        least = min(settings.PLACE_SHARE * own, own - settings.PLACE_MARGIN)
        kept = np.flatnonzero(places[:, 1] >= least)
        return np.c_[places[kept, 0], np.square(places[kept, 1].clip(0))], kept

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
        is_empty = np.convolve(gains != 0, np.ones(25))[12:-12] == 0
        gains[is_empty] = np.where(levels[is_empty] < loudness / 3, 0.3, -0.1)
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
