"""Select: join the alignments that pass, block after block, into rows.

The open rows and the last contrast are all that the search remembers. A file and a stream are
therefore the same, and the blocks can be searched on any number of cores. Frames are the query's.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from timechroma.copies import Copy
from timechroma.detector.extraction.image import Block
from timechroma.detector.extraction.model import DetectorSettings
from timechroma.detector.search import settings
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.contrast import Contrast, Line
from timechroma.detector.search.history import History, Places
from timechroma.detector.search.score import Odds
from timechroma.detector.search.settings import SAME_FRAMES, SHORT_GAP_FRAMES


class Scored(NamedTuple):
    alignment: Alignment
    odds: Odds
    about: Mapping[str, Any]  # the fields of a Copy that describe its song
    is_background: bool = False
    hidden: float = -1  # the song is left out within so many frames of the query's own time


@dataclass(eq=False)
class Row:
    """A song that repeats itself fits at several places, each an offset from `line`. They are all
    followed, so that the one that lasts can be reported."""

    best: Scored
    line: Line
    start: float
    stop: float
    places: Places  # with their worth so far
    loudness: float
    partial: float = 0  # log odds, times frames
    background: float = 0  # frames in the background, less those in the foreground

    @property
    def song(self) -> str:
        return self.best.about["song"]

    @property
    def peaks(self) -> np.ndarray:
        return self.best.alignment.features.peaks


def horizon(block: Block) -> float:
    """A row that stops before this frame has ended."""
    is_last = block.stop == block.origin + len(block.pixels)
    return math.inf if is_last else block.stop - settings.LULL_FRAMES


class Selector:
    def __init__(self, image: DetectorSettings, all_positions: bool) -> None:
        self._image, self._all_positions = image, all_positions
        self._history, self._open = History(), list[Row]()
        self._last_lines: dict[str, Line] = {}

    def take(self, block: Block, contrast: Contrast, passed: Sequence[Scored]) -> list[list[Copy]]:
        """The rows that this block shows to have ended, each at its places."""
        self._history.extend(block, contrast)
        for scored in sorted(passed, key=lambda scored: scored.alignment.start):
            start, stop = (
                block.origin + at for at in (scored.alignment.start, scored.alignment.stop)
            )
            first, last = max(start, block.start), min(stop, block.stop - 1)
            # Each block answers for its own frames. A scrap at its edge is left to its neighbour.
            if last - first >= min(SHORT_GAP_FRAMES, (stop - start) / 2 - 1):
                line = scored.alignment.line.later(block.origin)
                self._add(scored, line, (first, last), (start, stop))
        for row in self._open:
            self._follow(row, 1, block.stop - 1, math.isinf(horizon(block)))
        ended = []
        for row in [row for row in self._open if row.stop < horizon(block)]:
            ended.append(list(self._copies(row)))
            self._last_lines[row.song] = self._lines(row)[0]
            self._open.remove(row)
        return ended

    def pending(self) -> list[Copy]:
        """The open rows, as far as they have come."""
        return [next(self._copies(row)) for row in self._open]

    def _lines(self, row: Row) -> list[Line]:
        """The best place first. Among equals, that is where the song's last row leads, or else
        the earliest."""
        offsets, worth = row.places
        frames, last = row.line.song_frame(row.start) + offsets, self._last_lines.get(row.song)
        goes_on = (
            np.abs(frames - (last.song_frame(row.start) if last else np.inf)) < SHORT_GAP_FRAMES
        )
        worth = np.minimum(worth, settings.EQUAL_SHARE * worth.max())
        ranked = offsets[np.lexsort((frames, ~goes_on, -worth))].tolist()
        return [row.line._replace(offset=row.line.offset + offset) for offset in ranked]

    def _copies(self, row: Row) -> Iterator[Copy]:
        """The best place, and if asked for, the others that do not overlap a better one."""
        seconds, length = self._image.frame_seconds, row.best.alignment.features.seconds
        taken: list[float] = []
        for line in self._lines(row)[: None if self._all_positions else 1]:
            first, last = sorted(map(line.song_frame, (row.start, row.stop)))
            if all(
                abs(first - other) > settings.OTHER_PLACE_SHARE * (last - first) for other in taken
            ):
                taken.append(first)
                yield Copy(
                    query_start=row.start * seconds,
                    query_end=row.stop * seconds,
                    song_start=max(first * seconds, 0.0),
                    song_end=min(last * seconds, length),
                    tempo=abs(line.tempo),
                    pitch_semitones=12 * line.shift / self._image.pitches_per_octave,
                    score=row.best.odds.score,
                    reversed=line.tempo < 0,
                    partial=row.partial > 0,
                    background=row.background > 0,
                    song_seconds=length,
                    **row.best.about,
                )

    def _add(
        self, scored: Scored, line: Line, own: tuple[float, float], whole: tuple[float, float]
    ) -> None:
        """`own` is the alignment's stretch in the block, and `whole` is that with the margins."""
        row = max(self._rows_of(scored.about["song"]), key=lambda row: row.stop, default=None)
        if not (row and self._continues(row, line, *own, whole[1])):
            peaks, before = scored.alignment.features.peaks, row
            offsets = self._history.other_places(peaks, line, *whole)
            offsets = offsets[np.abs(line.song_frame(own[0]) + offsets - own[0]) > scored.hidden]
            places = self._history.fitting(peaks, line, np.r_[0, offsets], *whole)[0]
            row = Row(scored, line, *own, places, self._history.loudness(*whole))
            self._open.append(row)
            self._follow(row, -1, self._history.origin, self._history.origin == 0)
            if before and row.start - before.stop <= SHORT_GAP_FRAMES:
                before.stop = row.start = (before.stop + row.start) / 2
        row.best = max(row.best, scored, key=lambda one: one.odds.copy)
        row.partial += scored.odds.partial * (own[1] - own[0])
        row.background += (2 * scored.is_background - 1) * (own[1] - own[0])

    def _continues(self, row: Row, line: Line, start: float, stop: float, ahead: float) -> bool:
        """Extend a row, if one of its places plays on through an alignment and up to `ahead`."""
        if abs(row.line.shift - line.shift) > settings.SAME_ROWS or row.line.tempo * line.tempo < 0:
            return False
        offsets = row.places.offsets + row.line.song_frame(row.stop) - line.song_frame(row.stop)
        places, kept = self._history.fitting(row.peaks, line, offsets, start, ahead)
        if not len(kept):
            return False
        totals = Places(row.places.offsets[kept], row.places.worth[kept] + places.worth)
        best = totals.worth.argmax()
        offset, moved = totals.offsets[best], places.offsets[best]
        first, end = row.line.song_frame(row.start), line.song_frame(stop) + moved - offset
        is_steady = (
            line.tempo == row.line.tempo
            and abs(end - row.line.song_frame(stop)) < settings.STEADY_FRAMES
        )
        tempo = line.tempo if is_steady else float(end - first) / (stop - row.start)
        shift = row.line.shift + (line.shift - row.line.shift) * (stop - start) / (stop - row.start)
        joint = Line(tempo, first - tempo * row.start, shift)
        if abs(joint.song_frame(row.stop) - row.line.song_frame(row.stop)) > SAME_FRAMES:
            return False  # the tempo has drifted
        if start - row.stop > SHORT_GAP_FRAMES:
            through = joint._replace(offset=joint.offset + float(offset))
            if self._history.evidence(row.peaks, through, row.stop, start) < settings.LULL_EVIDENCE:
                return False
        row.line, row.stop, row.places = joint, stop, totals
        return True

    def _follow(self, row: Row, way: int, limit: float, is_end: bool) -> None:
        """Move one end outwards for as long as the song can be made out, as through a fade."""
        line, here = self._lines(row)[0], row.stop if way > 0 else row.start
        frames = row.best.alignment.features.seconds / self._image.frame_seconds
        song_end = (frames * (way * line.tempo > 0) - line.offset) / line.tempo
        limits = [(limit, is_end), (song_end, True)]
        for other in self._rows_of(row.song):
            if way * (other.start - row.start) > 0:
                limits.append((other.start if way > 0 else other.stop, False))
        limit, is_end = min(limits, key=lambda own: way * own[0])
        if way * (limit - here) > 0.5:
            edge = min(settings.EDGE_SHARE * row.best.alignment.samples.mean, settings.FADE_EDGE)
            end = self._history.reach(row.peaks, line, (here, limit), edge, row.loudness, is_end)
            row.start, row.stop = (row.start, end) if way > 0 else (end, row.stop)

    def _rows_of(self, song: str) -> list[Row]:
        return [row for row in self._open if row.song == song]
