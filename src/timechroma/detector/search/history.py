"""The history keeps the contrast of the last blocks, along which copies are followed.

Frames count from the query's start. A song's `peaks` are stored places, with shape (peaks,).
"""

from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.peaks import PEAKS_PER_CELL
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import gains_along
from timechroma.detector.search.contrast import Contrast, Line, WarpedPeaks


class Places(NamedTuple):
    """These are the places in a song at which a stretch fits. Both arrays have shape (places,)."""

    offsets: np.ndarray  # The offsets are in frames, from a line.
    worth: np.ndarray  # A place's worth is its squared evidence.


class History:
    origin = 0  # The contrast begins at this frame.
    _contrast: Contrast

    def extend(self, block: Block, contrast: Contrast) -> None:
        """Append a block's contrast, and forget what is older than HISTORY_FRAMES."""
        if block.start:
            first = max(self.origin, block.start - settings.HISTORY_FRAMES)
            old = slice(first - self.origin, block.start - self.origin)
            pairs, new = zip(self._contrast, contrast, strict=True), block.start - block.origin
            contrast = Contrast(
                *(np.concatenate([past[old], latest[new:]]) for past, latest in pairs)
            )
            self.origin = first
        self._contrast = contrast

    def loudness(self, start: float, stop: float) -> float:
        """Return the median of the frames' highest pixels on a stretch."""
        return np.median(self._contrast.levels[int(start) - self.origin : int(stop) - self.origin])

    def evidence(self, peaks: np.ndarray, line: Line, start: float, stop: float) -> float:
        span = start - self.origin, stop - self.origin
        return self._contrast.sample(peaks, line.later(-self.origin), *span).evidence

    def other_places(self, peaks: np.ndarray, line: Line, start: float, stop: float) -> np.ndarray:
        """Return the offsets from a line at which the song may repeat the passage.

        They are in frames, with shape (places,).
        """
        line, span = line.later(-self.origin), (start - self.origin, stop - self.origin)
        offsets = WarpedPeaks(peaks, line).best_offsets(
            self._contrast, *span, max_count=settings.MAX_PLACES, share=settings.PLACES_SHARE
        )
        offsets -= line.offset
        return offsets[np.abs(offsets) > settings.NEAR_FRAMES]

    def fitting(
        self, peaks: np.ndarray, line: Line, offsets: np.ndarray, start: float, stop: float
    ) -> tuple[Places, np.ndarray]:
        """Refine the offsets that fit a stretch about as well as the line itself.

        `offsets` is in frames, with shape (offsets,). The result holds the places that fit, and
        their indices in `offsets`.
        """
        line, span = line.later(-self.origin), (start - self.origin, stop - self.origin)
        exact_offsets, fits, line_peaks = [], [], _count_peaks(peaks, line, *span)
        for offset in (line.offset + np.r_[0, offsets]).tolist():
            fitted, total = self._contrast.fit(peaks, moved := line._replace(offset=offset), *span)
            # Peaks are chosen cell by cell, so equal passages differ by up to a cell's in number.
            if (count := _count_peaks(peaks, moved, *span)) < line_peaks:
                total *= (
                    min(line_peaks, count + PEAKS_PER_CELL, settings.MAX_SCALING * count) / count
                )
            is_near = abs(fitted.offset - offset) <= settings.SAME_FRAMES
            is_near &= abs(fitted.shift - line.shift) < settings.SAME_ROWS
            exact_offsets.append(fitted.offset - line.offset)
            fits.append(total / (stop - start) ** 0.5 if is_near else -np.inf)
        line_fit, other_fits = fits[0], np.array(fits[1:])
        indices = np.flatnonzero(
            other_fits >= min(settings.PLACE_SHARE * line_fit, line_fit - settings.PLACE_MARGIN)
        )
        return Places(
            np.array(exact_offsets[1:])[indices], np.square(other_fits[indices].clip(0))
        ), indices

    def reach(
        self,
        peaks: np.ndarray,
        line: Line,
        span: tuple[float, float],
        edge: float,
        loudness: float,
        is_end: bool,
    ) -> float:
        """Return the frame up to which the contrast stays above `edge`.

        The line is followed from the span's first frame towards its second. The second is a
        likelier answer if `is_end` says that the song or the query ends there.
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


def _count_peaks(peaks: np.ndarray, line: Line, start: float, stop: float) -> int:
    """Count the peaks on a stretch, and return at least 1."""
    return max(len(kernels.between(peaks, line.song_frame(start), line.song_frame(stop))), 1)
