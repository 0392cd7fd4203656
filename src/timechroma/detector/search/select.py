"""The select step joins the alignments that pass, block after block, into copies.

The open copies and the last contrast are all that the search remembers. A file and a stream are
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
    """This is an alignment that has passed the classifier, with its odds."""

    alignment: Alignment
    odds: Odds
    song_fields: Mapping[str, Any]  # These fields of a Copy describe its song.
    is_background: bool = False
    hidden_frames: float = -1  # The song is left out within this many frames of the query's time.


@dataclass(eq=False)
class OpenCopy:
    """An open copy is one that later blocks may still extend.

    A song that repeats itself fits at several places, each an offset from `line`. They are all
    followed, so that the one that lasts can be reported.
    """

    best: Scored
    line: Line
    start: float
    stop: float
    places: Places  # Each place has the worth that it has gathered so far.
    loudness: float
    partial: float = 0  # This sums the log odds of a partial copy over the frames.
    background: float = 0  # This counts the frames in the background, less those in the foreground.

    @property
    def song(self) -> str:
        return self.best.song_fields["song"]

    @property
    def peaks(self) -> np.ndarray:
        """These are the stored places of the song's peaks, shape (peaks,)."""
        return self.best.alignment.features.peaks


def horizon(block: Block) -> float:
    """Return the frame before which a copy must stop to count as ended after this block."""
    is_last = block.stop == block.origin + len(block.pixels)
    return math.inf if is_last else block.stop - settings.LULL_FRAMES


class Selector:
    """The selector follows the open copies from block to block."""

    def __init__(self, image: DetectorSettings, all_positions: bool) -> None:
        self._image, self._all_positions = image, all_positions
        self._history, self._open = History(), list[OpenCopy]()
        self._last_lines: dict[str, Line] = {}

    def take(self, block: Block, contrast: Contrast, passed: Sequence[Scored]) -> list[list[Copy]]:
        """Take in a block, and return each copy that has ended as a list of its places."""
        self._history.extend(block, contrast)
        for scored in sorted(passed, key=lambda scored: scored.alignment.start):
            start, stop = (
                block.origin + frame for frame in (scored.alignment.start, scored.alignment.stop)
            )
            first, last = max(start, block.start), min(stop, block.stop - 1)
            # Each block answers for its own frames. A scrap at its edge is left to its neighbour.
            if last - first >= min(SHORT_GAP_FRAMES, (stop - start) / 2 - 1):
                line = scored.alignment.line.later(block.origin)
                self._add(scored, line, (first, last), (start, stop))
        for copy in self._open:
            self._follow(copy, 1, block.stop - 1, math.isinf(horizon(block)))
        ended = []
        for copy in [copy for copy in self._open if copy.stop < horizon(block)]:
            ended.append(list(self._copies(copy)))
            self._last_lines[copy.song] = self._lines(copy)[0]
            self._open.remove(copy)
        return ended

    def pending(self) -> list[Copy]:
        """Return the open copies, as far as they have come."""
        return [next(self._copies(copy)) for copy in self._open]

    def _lines(self, copy: OpenCopy) -> list[Line]:
        """Return a line for each place of a copy, with the best first.

        Among equals, the best is where the song's last copy leads, or else the earliest.
        """
        offsets, worth = copy.places
        frames, last = copy.line.song_frame(copy.start) + offsets, self._last_lines.get(copy.song)
        goes_on = (
            np.abs(frames - (last.song_frame(copy.start) if last else np.inf)) < SHORT_GAP_FRAMES
        )
        worth = np.minimum(worth, settings.EQUAL_SHARE * worth.max())
        ranked = offsets[np.lexsort((frames, ~goes_on, -worth))].tolist()
        return [copy.line._replace(offset=copy.line.offset + offset) for offset in ranked]

    def _copies(self, copy: OpenCopy) -> Iterator[Copy]:
        """Yield the best place and, if asked for, the others that do not overlap a better one."""
        seconds, length = self._image.frame_seconds, copy.best.alignment.features.seconds
        song_starts: list[float] = []
        for line in self._lines(copy)[: None if self._all_positions else 1]:
            first, last = sorted(map(line.song_frame, (copy.start, copy.stop)))
            if all(
                abs(first - other) > settings.OTHER_PLACE_SHARE * (last - first)
                for other in song_starts
            ):
                song_starts.append(first)
                yield Copy(
                    query_start=copy.start * seconds,
                    query_end=copy.stop * seconds,
                    song_start=max(first * seconds, 0.0),
                    song_end=min(last * seconds, length),
                    tempo=abs(line.tempo),
                    pitch_semitones=12 * line.shift / self._image.pitches_per_octave,
                    score=copy.best.odds.score,
                    reversed=line.tempo < 0,
                    partial=copy.partial > 0,
                    background=copy.background > 0,
                    song_seconds=length,
                    **copy.best.song_fields,
                )

    def _add(
        self,
        scored: Scored,
        line: Line,
        in_block: tuple[float, float],
        with_margins: tuple[float, float],
    ) -> None:
        """Extend an open copy by an alignment, or open a new one.

        `in_block` and `with_margins` are the first and last frames of the alignment's stretch.
        """
        same_song = self._open_copies_of(scored.song_fields["song"])
        copy = max(same_song, key=lambda copy: copy.stop, default=None)
        if not (copy and self._continues(copy, line, *in_block, with_margins[1])):
            peaks, previous = scored.alignment.features.peaks, copy
            offsets = self._history.other_places(peaks, line, *with_margins)
            distances = np.abs(line.song_frame(in_block[0]) + offsets - in_block[0])
            offsets = offsets[distances > scored.hidden_frames]
            places = self._history.fitting(peaks, line, np.r_[0, offsets], *with_margins)[0]
            copy = OpenCopy(scored, line, *in_block, places, self._history.loudness(*with_margins))
            self._open.append(copy)
            self._follow(copy, -1, self._history.origin, self._history.origin == 0)
            if previous and copy.start - previous.stop <= SHORT_GAP_FRAMES:
                previous.stop = copy.start = (previous.stop + copy.start) / 2
        copy.best = max(copy.best, scored, key=lambda rival: rival.odds.copy)
        copy.partial += scored.odds.partial * (in_block[1] - in_block[0])
        copy.background += (2 * scored.is_background - 1) * (in_block[1] - in_block[0])

    def _continues(
        self, copy: OpenCopy, line: Line, start: float, stop: float, ahead: float
    ) -> bool:
        """Extend a copy, if one of its places plays on through an alignment and up to `ahead`."""
        if (
            abs(copy.line.shift - line.shift) > settings.SAME_ROWS
            or copy.line.tempo * line.tempo < 0
        ):
            return False
        offsets = copy.places.offsets + copy.line.song_frame(copy.stop) - line.song_frame(copy.stop)
        places, indices = self._history.fitting(copy.peaks, line, offsets, start, ahead)
        if not len(indices):
            return False
        totals = Places(copy.places.offsets[indices], copy.places.worth[indices] + places.worth)
        best = totals.worth.argmax()
        offset, moved = totals.offsets[best], places.offsets[best]
        first, end = copy.line.song_frame(copy.start), line.song_frame(stop) + moved - offset
        is_steady = (
            line.tempo == copy.line.tempo
            and abs(end - copy.line.song_frame(stop)) < settings.STEADY_FRAMES
        )
        tempo = line.tempo if is_steady else float(end - first) / (stop - copy.start)
        shift_change = (line.shift - copy.line.shift) * (stop - start) / (stop - copy.start)
        shift = copy.line.shift + shift_change
        joint = Line(tempo, first - tempo * copy.start, shift)
        if abs(joint.song_frame(copy.stop) - copy.line.song_frame(copy.stop)) > SAME_FRAMES:
            return False  # The tempo has drifted.
        if start - copy.stop > SHORT_GAP_FRAMES:
            through = joint._replace(offset=joint.offset + float(offset))
            gap_evidence = self._history.evidence(copy.peaks, through, copy.stop, start)
            if gap_evidence < settings.LULL_EVIDENCE:
                return False
        copy.line, copy.stop, copy.places = joint, stop, totals
        return True

    def _follow(self, copy: OpenCopy, direction: int, limit: float, is_end: bool) -> None:
        """Move one end outwards for as long as the song can be made out, as through a fade.

        `direction` is 1 for the copy's end, and −1 for its start.
        """
        line, here = self._lines(copy)[0], copy.stop if direction > 0 else copy.start
        frames = copy.best.alignment.features.seconds / self._image.frame_seconds
        song_end = (frames * (direction * line.tempo > 0) - line.offset) / line.tempo
        limits = [(limit, is_end), (song_end, True)]
        for other in self._open_copies_of(copy.song):
            if direction * (other.start - copy.start) > 0:
                limits.append((other.start if direction > 0 else other.stop, False))
        limit, is_end = min(limits, key=lambda bound: direction * bound[0])
        if direction * (limit - here) > 0.5:
            edge = min(settings.EDGE_SHARE * copy.best.alignment.samples.mean, settings.FADE_EDGE)
            end = self._history.reach(copy.peaks, line, (here, limit), edge, copy.loudness, is_end)
            copy.start, copy.stop = (copy.start, end) if direction > 0 else (end, copy.stop)

    def _open_copies_of(self, song: str) -> list[OpenCopy]:
        return [copy for copy in self._open if copy.song == song]
