"""The search for faint, short and reversed copies, wherever no clear one plays alone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from timechroma.common.parallel import ordered_map
from timechroma.detector.extraction.features import margin
from timechroma.detector.extraction.image import BLOCK_FRAMES, Backwards, Block, QueryImage
from timechroma.detector.search import judging, leads, traces
from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.ballots import BallotBox
from timechroma.detector.search.contrast import Contrast, ContrastImage
from timechroma.detector.search.leads import Lead
from timechroma.detector.search.traces import Trace
from timechroma.detector.search.trails import RIVALS, THRESHOLD
from timechroma.detector.storage.searchable import Searchable

# Under a copy with these scores, a second song is sought with little effort, or not at all.
# Lower values are faster, and miss quiet second songs.
NEARLY_ALONE, ALONE = 0.62, 0.7
# A clear copy below this score is judged too, so that its score grows with its length.
SURE = 0.5
# The shortest gap that is searched for any song, and for a song that plays next to it.
SHORTEST_GAP, SHORTEST_PIECE = 56, 20
# A trace is a piece of a song that plays within this time, at about this tempo and pitch.
NEAR_FRAMES, NEAR_TEMPO, NEAR_ROWS = 400, 0.06, 6
# A short trace with this score may be one round of a loop, so clearer rounds are sought.
# Lower finds fainter loops, and gives chance more tries.
NEARLY_BELIEVED = 0.04
# Few lines could be a piece, so this evidence will do, with this share of the copy's contrast.
# Lower values fill more holes, and claim similar music next to a copy.
PIECE_EVIDENCE, PIECE_SHARE = 7.5, 0.75
# So will log odds this far under the bar. Pieces that each have them are pooled, among the latest
# traces and up to the highest odds. More believes fainter loops, and songs that share one.
PIECE_ODDS, POOLED_TRACES, POOLED_ODDS = 5, 64, 1


class Judged(NamedTuple):
    trace: Trace
    measures: dict[str, float]
    is_piece: bool  # its song was already found nearby, so that it needs less evidence
    odds: float  # its own, as a logarithm


class FaintSearch:
    """`found` holds the copies so far. What they account for is evidence for no other."""

    def __init__(self, image: QueryImage, box: BallotBox, songs: Searchable, threads: int) -> None:
        self.image, self.box, self.songs, self.threads = image, box, songs, threads
        self.contrast = ContrastImage(image, songs.model.settings)
        self.found: list[Trace] = []
        self.judged: list[Judged] = []
        self._load = lru_cache(32)(songs.load)

    def complete(self, clear: Sequence[Trace], threshold: float) -> list[Trace]:
        """The clear copies at their full length, and all others down to the threshold."""
        self.found, twins = _without_crowds([trace for trace in clear if trace.score >= THRESHOLD])
        for number, trace in enumerate(ordered_map(self._prepared, self.found[:], self.threads)):
            self.found[number] = self._rescored(self._widened(trace))
        if self.songs.seeks_faint:
            self._seek()
        self.found += twins
        doubtful = [trace for trace in clear if trace.score < THRESHOLD]
        doubtful += [own.trace for own in self.judged if threshold <= own.trace.score < THRESHOLD]
        for trace in sorted(doubtful, key=lambda trace: -trace.score):
            if not any(other.line.song == trace.line.song for other in self._near(trace, 0)):
                self.found.append(trace)
        return self.found

    def _seek(self) -> None:
        gaps = self._gaps([t for t in self.found if t.score >= NEARLY_ALONE], 0, self.image.frames)
        pieces = chain(*(_cut(*gap) for gap in gaps if gap[1] - gap[0] >= SHORTEST_GAP))
        doubted = [trace for trace in self.found if NEARLY_ALONE <= trace.score < ALONE]
        for found in chain(
            ordered_map(self._leads, pieces, self.threads),
            ordered_map(self._leads_beside, doubted, self.threads),
        ):
            self._follow(found)
        for trace, *_ in self.judged[:]:
            if NEARLY_BELIEVED <= trace.score < THRESHOLD:
                is_short = trace.stop - trace.start < leads.PIECES_FRAMES
                # A longer trace may run across cuts, so its own stretch is searched too.
                centre = trace if is_short else replace(trace, stop=trace.start)
                self._follow(self._other_pieces(centre, NEAR_FRAMES), are_pieces=True)
        for trace in self.found:  # which grows meanwhile
            self._follow(self._other_pieces(trace, leads.PIECES_FRAMES), are_pieces=True)

    def _prepared(self, trace: Trace) -> Trace:
        """Copies are widened one by one, but the contrast at their ends can be computed ahead."""
        self.contrast.read(trace.start - traces.REACH_FRAMES, trace.start)
        self.contrast.read(trace.stop, trace.stop + traces.REACH_FRAMES)
        return trace

    def _leads(self, span: tuple[int, int]) -> list[Lead]:
        (start, stop), spare = span, margin(self.songs.model.settings)
        first = max(0, start - spare)
        pixels = self.image.read(first, min(stop + spare, self.image.frames))
        block, contrast = Block(pixels, first, start, stop), self.contrast.read(start, stop - 1)
        ahead = leads.forwards(block, contrast, self.box.between(start, stop), self.songs)
        return ahead + leads.backwards(block, contrast, self.image.frames, self.songs)

    def _leads_beside(self, trace: Trace) -> list[Lead]:
        found = []
        for start, stop in _cut(int(trace.start), int(trace.stop) + 1):
            contrast, ballot = self.contrast.read(start, stop - 1), self.box.between(start, stop)
            found += leads.beside(contrast, ballot, trace.line.song, self.songs)
        return found

    def _follow(self, found: Sequence[Lead], *, are_pieces: bool = False) -> None:
        tried: list[Trace] = []
        for lead in sorted(found, key=lambda lead: -lead.evidence):
            if (song := self._load(lead.line.song)) is None:  # removed since the search began
                continue
            start = Trace(song, lead.line, lead.start, lead.stop, lead.backwards)
            if any(traces.is_on(start, other) for other in tried):
                continue
            owners = self._near(start, traces.LONGEST_FRAMES)
            if trace := traces.follow(self.contrast, start, owners, is_piece=are_pieces):
                tried.append(trace)
                alike = [t for t in self._near(trace, NEAR_FRAMES) if _are_alike(trace, t)]
                if (trace := self._judged(trace, owners, alike)).score >= THRESHOLD:
                    # Widening may cross a cut, which must not bend a piece's tempo.
                    trace = trace if are_pieces else self._widened(trace, is_faint=True)
                    trace = traces.polished(self.contrast, trace)
                    self.found.append(self._widened(trace, is_faint=True) if are_pieces else trace)

    def _judged(self, trace: Trace, owners: Sequence[Trace], alike: Sequence[Trace]) -> Trace:
        contrast = traces.unclaimed(self.contrast, trace, judging.SIDE_FRAMES, owners)
        image = Backwards(self.image) if trace.backwards else self.image
        measures = judging.measure(contrast, trace, Pair(image, trace.song, self.songs.model))
        length = trace.stop - trace.start
        odds = judging.log_odds(measures, self.songs.points, length) if measures else -np.inf
        score = judging.as_score(odds if odds >= 0 else min(self._pooled(trace, odds), POOLED_ODDS))
        if score < THRESHOLD and self._is_piece(contrast, trace, odds, alike):
            score = THRESHOLD
        trace = replace(trace, score=score)
        if measures:
            self.judged.append(Judged(trace, measures, bool(alike), odds))
        return trace

    def _pooled(self, trace: Trace, odds: float) -> float:
        """Short pieces of one song, at one tempo and pitch, are evidence for each other."""
        if odds < -PIECE_ODDS or trace.stop - trace.start >= leads.PIECES_FRAMES:
            return odds
        taken = [trace]
        for other in sorted(self.judged[-POOLED_TRACES:], key=lambda other: -other.odds):
            apart = [max(t.start - other.trace.stop, other.trace.start - t.stop) for t in taken]
            if (
                -PIECE_ODDS < other.odds < 0
                and _are_alike(trace, other.trace)
                and min(apart) > -SHORTEST_PIECE / 2
                and apart[0] < NEAR_FRAMES
            ):
                taken.append(other.trace)
                odds += other.odds + PIECE_ODDS
        return odds

    def _is_piece(
        self, contrast: Contrast, trace: Trace, odds: float, alike: Sequence[Trace]
    ) -> bool:
        """Only copies that were believed by themselves vouch, or pieces would creep on and on."""
        if not (vouching := [other for other in alike if other.score > THRESHOLD]):
            return False
        if odds > -PIECE_ODDS:
            return True
        own = traces.sample(contrast, trace.song, trace.line).between(*trace.span)
        other = max(vouching, key=lambda other: other.score)
        middle = np.clip(trace.start, *other.span)
        near = self.contrast.read(middle - NEAR_FRAMES, middle + NEAR_FRAMES, other.backwards)
        usual = traces.sample(near, other.song, other.line).between(*other.span).mean
        return own.evidence >= PIECE_EVIDENCE and own.mean >= PIECE_SHARE * usual

    def _rescored(self, trace: Trace) -> Trace:
        if trace.score >= SURE or trace.stop - trace.start > traces.LONGEST_FRAMES:
            return trace
        score = self._judged(traces.polished(self.contrast, trace), [], []).score
        return replace(trace, score=max(trace.score, score))

    def _widened(self, trace: Trace, *, is_faint: bool = False) -> Trace:
        owners = self._near(trace, traces.LONGEST_FRAMES)
        return traces.widen(self.contrast, trace, owners, is_faint=is_faint)

    def _other_pieces(self, trace: Trace, reach: int) -> list[Lead]:
        """Leads to the same song in the gaps next to a copy, as after a cut or in a loop."""
        start, stop = trace.ahead(self.image.frames)
        own = [t for t in self._near(trace, NEAR_FRAMES) if t.line.song == trace.line.song]
        others = [t for t in self._near(trace, NEAR_FRAMES) if t.score >= SURE]
        found = []
        for first, last in self._gaps([trace, *own, *others], start - reach, stop + reach):
            if last - first >= SHORTEST_PIECE:
                end = self.image.frames
                span = (end - last, end - 1 - first) if trace.backwards else (first, last - 1)
                found += leads.of_pieces(self.contrast.read(*span, trace.backwards), trace)
        return found

    def _near(self, trace: Trace, reach: float) -> list[Trace]:
        """The other copies within reach of a trace."""
        frames = self.image.frames
        start, stop = trace.ahead(frames)
        return [
            other
            for other in self.found
            if other is not trace
            and (span := other.ahead(frames))[0] < stop + reach
            and start - reach < span[1]
        ]

    def _gaps(self, taken: Sequence[Trace], start: float, stop: float) -> list[tuple[int, int]]:
        gaps, free = [], max(0, int(start))
        end = min(self.image.frames, int(stop))
        for first, last in [*sorted(t.ahead(self.image.frames) for t in taken), (end, end)]:
            if (first := min(int(first), end)) > free:
                gaps.append((free, first))
            free = max(free, int(last) + 1)
        return gaps


def _without_crowds(clear: Sequence[Trace]) -> tuple[list[Trace], list[Trace]]:
    """The copies to search about, and those that lie under many stronger ones, which are twins."""
    kept: list[Trace] = []
    twins: list[Trace] = []
    for trace in sorted(clear, key=lambda trace: -trace.score):
        middle = (trace.start + trace.stop) / 2
        (twins if sum(t.start <= middle <= t.stop for t in kept) >= RIVALS else kept).append(trace)
    return sorted(kept, key=lambda trace: trace.start), twins


def _cut(start: int, stop: int) -> Iterator[tuple[int, int]]:
    ends = np.linspace(start, stop, -(-(stop - start) // BLOCK_FRAMES) + 1).astype(int).tolist()
    return pairwise(ends)


def _are_alike(one: Trace, other: Trace) -> bool:
    return (
        (one.line.song, one.backwards) == (other.line.song, other.backwards)
        and abs(one.line.tempo / other.line.tempo - 1) < NEAR_TEMPO
        and abs(one.line.shift - other.line.shift) < NEAR_ROWS
    )
