"""A query and a song side by side: the query described where a line puts the song's own points.

The query need not have maxima there, so this sees through noise that hides them from the search.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from timechroma.analysis.patches import POINTS_PER_CHUNK, cosine_basis, strips
from timechroma.detector.extraction.features import Features, decibels, decode, describe
from timechroma.detector.extraction.image import Backwards, QueryImage
from timechroma.detector.extraction.model import Model
from timechroma.detector.search.trails import Trail
from timechroma.detector.search.voting import Line

PIECE_FRAMES = 2048  # of the query's image, read at once; more mean fewer reads and more memory
# From this length, or 5 minutes, the compiled loop is used. Lower makes short queries load numba.
LONG_FRAMES = 12_000
NO_LAG = np.zeros(1)


class Pair:
    """`points` are always indices into the song's features, in time order."""

    def __init__(self, image: QueryImage | Backwards, song: Features, model: Model) -> None:
        self.image, self.song, self.model = image, song, model
        self.frames, self.rows = song.frames, song.rows

    def points(self, line: Line, start: float, stop: float) -> np.ndarray:
        """The song's points that the line puts inside this stretch of the query's image."""
        ends = [line.song_frame(max(start, 0)), line.song_frame(min(stop, self.image.frames))]
        points = np.arange(*np.searchsorted(self.frames, ends))
        rows = self.rows[points] + line.shift
        return points[(rows >= 0) & (rows <= self.image.pitches - 1)]

    def trail(self, line: Line, points: np.ndarray, cosines: np.ndarray) -> Trail:
        frames = line.query_frame(self.frames[points])
        return Trail(line, points, frames, self.rows[points] + line.shift, cosines)

    def inside(self, line: Line, frames: np.ndarray) -> np.ndarray:
        """Weights near 0 for patches that hang over the query's ends, where it is mirrored."""
        room = np.minimum(frames, self.image.frames - frames) * line.tempo
        return np.clip(2 * room / self.model.settings.patch_frames, 0.1, 1) ** 4

    def cosines(self, line: Line, points: np.ndarray, lags: np.ndarray = NO_LAG) -> np.ndarray:
        """Shape (points, lags)."""
        song = decode(self.song.codes[points])
        return np.einsum("pld,pd->pl", self.describe(line, points, lags), song)

    def describe(self, line: Line, points: np.ndarray, lags: np.ndarray = NO_LAG) -> np.ndarray:
        """The query at each point's nearest frame plus each lag: (points, lags, dimensions)."""
        settings, rows_up = self.model.settings, round(line.shift)
        width = float(settings.patch_frames / line.tempo)
        reach = int(width / 2 + lags.max() / line.tempo) + 1
        length, height = 2 * reach + 1, settings.patch_rows + 2
        offsets = (np.arange(length) - reach - lags[:, None] / line.tempo).astype(np.float32)
        time_basis = cosine_basis(width, settings.time_coefficients, offsets).reshape(-1, length)
        offsets = np.arange(height, dtype=np.float32) - float(
            (height - 1) / 2 + line.shift - rows_up
        )
        row_basis = cosine_basis(settings.patch_rows, settings.pitch_coefficients, offsets)
        described = []
        for pixels, frames, rows in self._pieces(line, points, reach):
            # The song's own image ends here, so its patches saw nothing beyond.
            pixels[:, : max(0, rows_up)] = pixels[:, max(0, self.image.pitches + rows_up) :] = 0
            for strip in self._strips(pixels, frames, rows, length, row_basis):
                patches = (time_basis @ strip).reshape(len(strip), len(lags), -1)
                described.append(describe(patches, self.model))
        return np.concatenate(described)

    def gains(self, line: Line, points: np.ndarray) -> np.ndarray:
        """By how many decibels the query is louder than the song at each point."""
        frame, row = np.mgrid[-2:3, -1:2].reshape(2, -1, 1)
        peaks = [
            pixels[frames + frame, np.clip(rows + row, 0, pixels.shape[1] - 1)].max(axis=0)
            for pixels, frames, rows in self._pieces(line, points, 2)
        ]
        return decibels(np.concatenate(peaks), self.model.settings) - self.song.levels[points]

    def _strips(
        self,
        pixels: np.ndarray,
        frames: np.ndarray,
        rows: np.ndarray,
        length: int,
        basis: np.ndarray,
    ) -> Iterable[np.ndarray]:
        if self.image.frames < LONG_FRAMES:
            return strips(pixels, frames, rows, length=length, row_basis=basis, wrap=False)
        from timechroma.detector.search import kernels

        chunks = (slice(n, n + POINTS_PER_CHUNK) for n in range(0, len(frames), POINTS_PER_CHUNK))
        return (kernels.strips(pixels, frames[own], rows[own], length, basis) for own in chunks)

    def _pieces(
        self, line: Line, points: np.ndarray, reach: int
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Bounded stretches of the query's image, each with its points' frames and rows."""
        frames = np.round(line.query_frame(self.frames[points])).astype(int)
        rows = np.clip(self.rows[points] + round(line.shift), 0, self.image.pitches - 1)
        start = 0
        while start < len(frames):
            stop, first = frames.searchsorted(frames[start] + PIECE_FRAMES), frames[start] - reach
            pixels = self.image.read(first, frames[stop - 1] + reach + 1)
            yield pixels, frames[start:stop] - first, rows[start:stop]
            start = stop
