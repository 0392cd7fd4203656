"""Select: join the alignments that pass, block after block, into rows.

The rows that are still open are all that the search remembers. A file and a stream are therefore
the same, and the blocks can be searched on any number of cores.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timechroma.copies import Copy, Tags
from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.model import DetectorSettings
from timechroma.detector.search import kernels, settings
from timechroma.detector.search.align import Alignment, gains_along
from timechroma.detector.search.contrast import Contrast, Line, evidence_of, mean_of
from timechroma.detector.search.retrieve import Warped
from timechroma.detector.search.score import Odds

MOST_PLACES = 1000  # in one song, that a row keeps in mind


class Scored(NamedTuple):
    alignment: Alignment
    odds: Odds
    name: str
    tags: Tags
    hidden: float = -1  # the song is left out within so many frames of the query's own time


@dataclass(eq=False)
class Row:
    """Frames are the query's. A song that repeats itself fits at several places, each an offset
    from `line`. They are all followed, so that the one that lasts can be reported."""

    best: Scored
    line: Line
    start: float
    stop: float
    places: np.ndarray  # (places, 2): the offset, and the squared evidence so far
    loudness: float
    partial: float = 0  # log odds, weighted by frames

    @property
    def best_line(self) -> Line:
        """At the place that has fitted best."""
        offset = self.places[self.places[:, 1].argmax(), 0]
        return self.line._replace(offset=self.line.offset + float(offset))


class Selector:
    def __init__(self, image: DetectorSettings, all_positions: bool) -> None:
        self._open: list[Row] = []
        self._image, self._all_positions = image, all_positions
        self._recent: Contrast | None = None
        self._origin = 0  # the frame at which the recent contrast begins

    def take(self, block: Block, contrast: Contrast, passed: Sequence[Scored]) -> list[Copy]:
        """The rows that this block shows to have ended."""
        self._remember(block, contrast)
        is_last = block.stop == block.origin + len(block.pixels)
        for scored in sorted(passed, key=lambda scored: scored.alignment.start):
            start, stop = (block.origin + at for at in scored.alignment[3:5])
            first, last = max(start, block.start), min(stop, block.stop - 1)
            # Each block answers for its own frames. A scrap at its edge is left to its neighbour.
            if last - first >= min(settings.SHORT_GAP_FRAMES, (stop - start) / 2 - 1):
                self._add(
                    scored, scored.alignment.line.later(block.origin), first, last, (start, stop)
                )
        for row in self._open:
            self._follow(row, 1, block.stop - 1, is_last)
        horizon = np.inf if is_last else block.stop - settings.LULL_FRAMES
        ended = [row for row in self._open if row.stop < horizon]
        self._open = [row for row in self._open if row.stop >= horizon]
        return [copy for row in ended for copy in self._copies(row)]

    def pending(self) -> list[Copy]:
        """The open rows, as far as they have come."""
        return [next(self._copies(row)) for row in self._open]

    def _copies(self, row: Row) -> Iterator[Copy]:
        """The best place, and if asked for, the others that do not overlap a better one."""
        seconds, song, taken = self._image.frame_seconds, row.best.alignment.features, []
        for offset in row.places[np.argsort(-row.places[:, 1], kind="stable"), 0].tolist():
            first, last = sorted(row.line.song_frame(at) + offset for at in (row.start, row.stop))
            if all(abs(offset - other) > 0.9 * (last - first) for other in taken):
                yield Copy(
                    row.best.name,
                    row.start * seconds,
                    row.stop * seconds,
                    max(first * seconds, 0.0),
                    min(last * seconds, song.seconds),
                    tempo=abs(row.line.tempo),
                    pitch_semitones=12 * row.line.shift / self._image.pitches_per_octave,
                    score=row.best.odds.score,
                    reversed=row.line.tempo < 0,
                    partial=row.partial > 0,
                    **row.best.tags._asdict(),
                )
                taken.append(offset)
            if not self._all_positions:
                return

    def _remember(self, block: Block, contrast: Contrast) -> None:
        if self._recent:
            first = max(self._origin, block.start - settings.HISTORY_FRAMES)
            old, new = (
                slice(first - self._origin, block.start - self._origin),
                block.start - block.origin,
            )
            pairs = zip(self._recent, contrast, strict=True)
            contrast = Contrast(*(np.concatenate([one[old], other[new:]]) for one, other in pairs))
            self._origin = first
        self._recent = contrast

    @property
    def _contrast(self) -> Contrast:
        assert self._recent
        return self._recent

    def _add(
        self, scored: Scored, line: Line, start: float, stop: float, whole: tuple[float, float]
    ) -> None:
        """`whole` is the alignment's stretch with the block's margins."""
        before = max(self._rows_of(scored.name), key=lambda row: row.stop, default=None)
        if not (row := before and self._continued(before, scored, line, start, stop, whole)):
            first, last = (round(at) - self._origin for at in whole)
            own = line.later(-self._origin)
            offsets = Warped(scored.alignment.features.peaks, own).places(
                self._contrast, first, last + 1, MOST_PLACES
            )
            offsets = offsets[np.abs(offsets - own.offset) > 2 * settings.SAME_FRAMES] - own.offset
            offsets = offsets[np.abs(line.song_frame(start) + offsets - start) > scored.hidden]
            places = self._fitting(scored, line, np.r_[0, offsets], *whole)[0]
            row = Row(
                scored,
                line,
                start,
                stop,
                places,
                np.median(self._contrast.levels[first : last + 1]),
            )
            self._open.append(row)
            self._follow(row, -1, self._origin, self._origin == 0)
            if before and row.start - before.stop <= settings.SHORT_GAP_FRAMES:
                before.stop = row.start = (before.stop + row.start) / 2
        row.best = max(row.best, scored, key=lambda own: own.odds.copy)
        row.partial += scored.odds.partial * (stop - start)

    def _continued(
        self,
        row: Row,
        scored: Scored,
        line: Line,
        start: float,
        stop: float,
        whole: tuple[float, float],
    ) -> Row | None:
        """The row, if one of its places plays on through the new alignment."""
        if abs(row.line.shift - line.shift) > settings.SAME_ROWS or row.line.tempo * line.tempo < 0:
            return None
        jump = line.song_frame(row.stop) - row.line.song_frame(row.stop)
        places, kept = self._fitting(
            scored,
            line,
            row.places[:, 0] - jump,
            max(whole[0], start - settings.SHORT_GAP_FRAMES),
            whole[1],
        )
        if not len(places):
            return None
        best = (row.places[kept, 1] + places[:, 1]).argmax()
        end = line.song_frame(stop) + places[best, 0] - row.places[kept[best], 0]
        tempo = (end - (first := row.line.song_frame(row.start))) / (stop - row.start)
        tempo = (
            line.tempo
            if line.tempo == row.line.tempo and abs(end - row.line.song_frame(stop)) < 1.5
            else tempo
        )
        share = (stop - start) / (stop - row.start)
        shift = row.line.shift + share * (line.shift - row.line.shift)
        joint = Line(float(tempo), float(first - tempo * row.start), shift)
        if abs(joint.song_frame(row.stop) - row.line.song_frame(row.stop)) > settings.SAME_FRAMES:
            return None  # the tempo has drifted
        if start - row.stop > settings.SHORT_GAP_FRAMES:
            own = joint._replace(offset=joint.offset + float(row.places[kept[best], 0]))
            if evidence_of(self._sample(scored, own, row.stop, start)) < settings.LULL_EVIDENCE:
                return None
        row.line, row.stop = joint, stop
        row.places = np.c_[row.places[kept, 0], row.places[kept, 1] + places[:, 1]]
        return row

    def _fitting(
        self, scored: Scored, line: Line, offsets: np.ndarray, start: float, stop: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The places that fit a stretch about as well as the line itself, and their numbers."""
        peaks, values, fitted = scored.alignment.features.peaks, self._contrast.values, []
        line, span = (
            line.later(-self._origin),
            (start - self._origin + 0.0, stop - self._origin + 0.0),
        )
        for offset in [0.0, *offsets.tolist()]:
            moved = line.tempo, line.offset + offset, line.shift
            _, place, shift, total = kernels.fit(values, peaks, moved, *span, False)
            is_near = abs(place - moved[1]) <= settings.SAME_FRAMES and abs(shift - line.shift) < 1
            fitted.append(
                (place - line.offset, total / (stop - start) ** 0.5 if is_near else -np.inf)
            )
        own, places = fitted[0][1], np.array(fitted[1:])
        kept = np.flatnonzero(
            places[:, 1] >= min(settings.PLACE_SHARE * own, own - settings.PLACE_MARGIN)
        )
        return np.c_[places[kept, 0], np.square(places[kept, 1])], kept

    def _follow(self, row: Row, way: int, limit: float, is_end: bool) -> None:
        """Move one end outwards for as long as the song can be made out, as through a fade."""
        song, line = row.best.alignment.features, row.best_line
        here, others = row.stop if way > 0 else row.start, self._rows_of(row.best.name)
        last = song.seconds / self._image.frame_seconds
        limits = [(limit, is_end), (line.query_frame(last * (way * line.tempo > 0)), True)]  # type: ignore[arg-type]
        limits += [
            (o.start if way > 0 else o.stop, False)
            for o in others
            if way * (o.start - row.start) > 0
        ]
        limit, is_end = min(limits, key=lambda own: way * own[0])
        if (steps := round(way * (limit - here))) <= 0 or here < self._origin:
            return
        mean = mean_of(row.best.alignment.samples)
        edge = min(settings.EDGE_SHARE * mean, settings.FADE_EDGE)
        frames = (round(here) - self._origin + way * np.arange(1, steps + 1)).clip(
            0, len(self._contrast.values) - 1
        )
        gains = gains_along(self._contrast, song.peaks, line.later(-self._origin), edge)
        # Where the song has no peaks, as in its silent end, a quiet query goes on with it.
        is_empty = np.convolve(gains != 0, np.ones(25))[12:-12] == 0
        gains[is_empty] = np.where(self._contrast.levels[is_empty] < row.loudness / 3, 0.3, -0.1)
        totals = gains[frames].cumsum()
        totals[-1] += is_end * (settings.END_BONUS + settings.FADE_GAIN)
        lost = (
            np.maximum.accumulate(np.maximum(totals, 0)) - totals > edge * settings.LULL_FRAMES / 2
        )
        totals = totals[: lost.argmax() + 1 if lost.any() else None]
        if totals.max() > settings.FADE_GAIN:
            moved = float(
                limit if totals.argmax() == steps - 1 else here + way * (totals.argmax() + 1)
            )
            row.start, row.stop = (row.start, moved) if way > 0 else (moved, row.stop)

    def _rows_of(self, name: str) -> list[Row]:
        return [row for row in self._open if row.best.name == name]

    def _sample(self, scored: Scored, line: Line, start: float, stop: float) -> np.ndarray:
        span = start - self._origin, stop - self._origin
        return self._contrast.sample(
            scored.alignment.features.peaks, line.later(-self._origin), *span
        )
