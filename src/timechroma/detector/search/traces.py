"""Traces: stretches of a line along which the query stands out at a song's marks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from timechroma.detector.extraction.features import ROW_BITS, Features, split
from timechroma.detector.search.contrast import STEPS, Contrast, ContrastImage
from timechroma.detector.search.verification import TEMPO_LIMITS, best_run
from timechroma.detector.search.voting import Line

# The evidence that a lead must keep beside the copies found. Lower costs time.
PROMISING = 4.4
# The least step by which a trace grows. Longer takes fewer steps, but a wrong tempo drifts away.
REACH_FRAMES = 200
# The longest trace that is followed and judged. Beyond that it is only widened.
LONGEST_FRAMES = 4096
# A trace is judged where the contrast stays above this share of its mean.
CORE_SHARE = 0.45
# A copy is widened while the contrast stays above a level, if that gains so much: a faint copy's
# values, and a clear one's. Lower values follow fades further, and overshoot at a cut.
FAINTEST, FAINT_GAIN = 0.22, 2.5
CLEAR_EDGE, CLEAR_GAIN = 0.34, 7
# A faint copy that stops this near the query's end is taken to reach it.
NEAR_END_FRAMES = 24
# The longest lull that is bridged. Longer joins more, also across a true interruption.
LULL_FRAMES = 200
# A changed line must beat the unchanged one by this much evidence. Lower lets noise bend the tempo.
PREFER_UNCHANGED = 1.0
# The shortest piece whose tempo is fitted. Shorter follows a drift sooner, and is less exact.
OWN_TEMPO_FRAMES = 60
# What another song's mark accounts for, in frames and rows. Wider discounts a second song more.
CLAIM_FRAMES, CLAIM_ROWS = 3, 3


@dataclass(frozen=True, eq=False)
class Trace:
    song: Features
    line: Line
    start: float  # frames of the query; backwards, they count from its end
    stop: float
    backwards: bool = False
    score: float = 0.0

    @property
    def span(self) -> tuple[float, float]:
        return self.start, self.stop

    def ahead(self, frames: int) -> tuple[float, float]:
        """Its start and stop in a query of so many frames, counted from the beginning."""
        end = frames - 1
        return (end - self.stop, end - self.start) if self.backwards else self.span


class Samples(NamedTuple):
    """The contrast at marks, in time order."""

    frames: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    variance: np.ndarray

    def part(self, chosen: slice | np.ndarray) -> "Samples":
        return Samples(*(column[chosen] for column in self))

    def between(self, start: float, stop: float) -> "Samples":
        return self.part((start <= self.frames) & (self.frames <= stop))

    @property
    def evidence(self) -> float:
        """The sum in standard deviations. For a wrong line it is about normal."""
        return float(self.values.sum() / np.sqrt(self.variance.sum() + 4))

    @property
    def mean(self) -> float:
        return float(self.values.sum() / (self.variance.sum() + 4))


def placed(places: np.ndarray, line: Line, start: float, stop: float) -> tuple[np.ndarray, ...]:
    """The query's frames and rows at which a line puts the marks of a stretch."""
    ends = np.maximum([line.song_frame(start), line.song_frame(stop) + 1], 0).astype(np.int64)
    keys = np.minimum(ends << ROW_BITS, np.iinfo(np.uint32).max).astype(np.uint32)
    frames, rows = split(places[slice(*np.searchsorted(places, keys))])
    return np.rint(line.query_frame(frames)).astype(np.intp), rows + round(line.shift)


def sample(contrast: Contrast, song: Features, line: Line) -> Samples:
    (length, height), origin = contrast.values.shape, contrast.origin
    frames, rows = placed(song.marks_or_points, line, origin, origin + length)
    inside = (origin <= frames) & (frames < origin + length) & (rows >= 0) & (rows < height)
    frames, rows = frames[inside], rows[inside]
    at = frames - origin, rows
    return Samples(frames, rows, contrast.values[at] / STEPS, contrast.variance[at])


def unclaimed(
    image: ContrastImage, trace: Trace, reach: float, owners: Sequence[Trace] = ()
) -> Contrast:
    """The contrast about a trace, less what the marks of the `owners` account for."""
    contrast = image.read(trace.start - reach, trace.stop + reach, trace.backwards)
    (length, height), end = contrast.values.shape, image.image.frames - 1
    claimed = np.zeros((length, height), np.uint8)
    for owner in owners:
        is_flipped = owner.backwards != trace.backwards
        first = end + 1 - contrast.origin - length if is_flipped else contrast.origin
        start, stop = max(owner.start, first), min(owner.stop, first + length)
        if start >= stop:
            continue
        if owner.line.song == trace.line.song:  # a song is at one place at a time
            inside = np.arange(int(start), int(stop)) - first
            inside = length - 1 - inside if is_flipped else inside
            contrast.values[inside], contrast.variance[inside] = 0, 0
            continue
        frames, rows = placed(owner.song.marks_or_points, owner.line, start, stop)
        frames = length - 1 - (frames - first) if is_flipped else frames - first
        claimed[np.clip(frames, 0, length - 1), np.clip(rows, 0, height - 1)] = 1
    if claimed.any():
        import cv2

        is_free = (
            cv2.dilate(claimed, np.ones((2 * CLAIM_FRAMES + 1, 2 * CLAIM_ROWS + 1), np.uint8)) == 0
        )
        for pixels in contrast[:2]:
            pixels *= is_free
    return contrast


def follow(
    image: ContrastImage, trace: Trace, owners: Sequence[Trace], *, is_piece: bool
) -> Trace | None:
    """Refit a line and move its ends, until the evidence grows no more.

    A piece keeps the tempo that its neighbour gave it, unless it is long enough to tell its own.
    """
    for _ in range(16):
        length = trace.stop - trace.start
        reach = max(REACH_FRAMES, 0.7 * length)
        contrast = unclaimed(image, trace, reach, owners)
        if sample(contrast, trace.song, trace.line).between(*trace.span).evidence < PROMISING:
            return None
        line = trace.line if is_piece and length < OWN_TEMPO_FRAMES else _refit(contrast, trace)
        samples = sample(contrast, trace.song, line)
        ends: tuple[float, float] | None = trace.start, trace.stop
        for _ in range(2):
            ends = ends and _extent(samples, *ends, CORE_SHARE * samples.between(*ends).mean)
        if not ends or not TEMPO_LIMITS[0] < line.tempo < TEMPO_LIMITS[1]:
            return None
        ends = _short_of_itself(replace(trace, start=ends[0], stop=ends[1]), trace, owners)
        moved = max(abs(ends[0] - trace.start), abs(ends[1] - trace.stop))
        trace = replace(trace, line=line, start=ends[0], stop=ends[1])
        if moved < 0.2 * length or ends[1] - ends[0] > LONGEST_FRAMES / 2.4:
            break
    return trace


def widen(image: ContrastImage, trace: Trace, owners: Sequence[Trace], *, is_faint: bool) -> Trace:
    """Move each end outwards for as long as the song can be made out, as through a fade."""
    ends, last = [trace.start, trace.stop], image.image.frames - 1
    song_ends = trace.line.query_frame(
        np.array([0, trace.song.seconds / image.settings.frame_seconds])
    )
    limits = np.clip(song_ends, 0, last)
    edge, least_gain = (FAINTEST, FAINT_GAIN) if is_faint else (CLEAR_EDGE, CLEAR_GAIN)
    for side, outward in enumerate((-1, 1)):
        while outward * (limits[side] - ends[side]) > 2:
            span = sorted((ends[side], ends[side] + outward * REACH_FRAMES))
            contrast = unclaimed(image, replace(trace, start=span[0], stop=span[1]), 0, owners)
            beyond = sample(contrast, trace.song, trace.line).part(slice(None, None, outward))
            gains = np.cumsum([0, *(beyond.values - edge * beyond.variance)])
            if gains.max() <= least_gain:
                break
            step = max(0, outward * (beyond.frames[gains.argmax() - 1] - ends[side]))
            ends[side] += outward * step
            if step < REACH_FRAMES / 2:
                break
        has_moved = is_faint or ends[side] != trace.span[side]
        if has_moved and outward * (limits[side] - ends[side]) < NEAR_END_FRAMES:
            ends[side] = limits[side]
    start, stop = _short_of_itself(replace(trace, start=ends[0], stop=ends[1]), trace, owners)
    return replace(trace, start=float(start), stop=float(stop))


def polished(image: ContrastImage, trace: Trace) -> Trace:
    """Try the line's tempo more widely, and find its shift to a fraction of a row."""
    middle, line = (trace.start + trace.stop) / 2, trace.line
    reach = min(trace.stop - middle, LONGEST_FRAMES / 2)
    contrast = image.read(middle - reach, middle + reach, trace.backwards)
    if OWN_TEMPO_FRAMES < 2 * reach < LONGEST_FRAMES:
        # A line that was right in one place only is turned about that place.
        pivots = [middle + reach * share for share in (-0.8, -0.4, 0, 0.4, 0.8)]
        line = _refit(contrast, trace, pivots, 12)
    below, at, above = (
        sample(contrast, trace.song, line._replace(shift=line.shift + step)).evidence
        for step in (-1, 0, 1)
    )
    step = np.clip((above - below) / max(2 * (2 * at - above - below), 1e-6), -0.5, 0.5)
    return replace(trace, line=line._replace(shift=float(line.shift + step)))


def is_on(trace: Trace, other: Trace) -> bool:
    """Whether a trace's middle lies on another."""
    middle = (trace.start + trace.stop) / 2
    return (
        (trace.line.song, trace.backwards) == (other.line.song, other.backwards)
        and other.start <= middle <= other.stop
        and trace.line.is_near(other.line, middle)
    )


def _short_of_itself(grown: Trace, before: Trace, owners: Sequence[Trace]) -> tuple[float, float]:
    """The ends of a trace that must not grow into, or across, another of its own song."""
    (start, stop), middle = grown.span, (before.start + before.stop) / 2
    for other in owners:
        if (other.line.song, other.backwards) == (grown.line.song, grown.backwards):
            if (other.start + other.stop) / 2 < middle:
                start = max(start, min(other.stop, stop - 1))
            else:
                stop = min(stop, max(other.start, start + 1))
    return start, stop


def _extent(samples: Samples, start: float, stop: float, edge: float) -> tuple[float, float] | None:
    """The stretch that gains the most above `edge`, about the best place from start to stop."""
    gains = samples.values - max(edge, 0.1) * samples.variance
    inside = np.flatnonzero((start <= samples.frames) & (samples.frames <= stop))
    if len(inside) < 8:
        return None
    middle = inside[np.convolve(gains[inside], np.ones(min(16, len(inside))), "same").argmax()]
    density = samples.variance.sum() / (np.ptp(samples.frames) + 1)
    run = best_run(gains, int(middle), min(max(edge, 0.1), FAINTEST) * density * LULL_FRAMES)
    frames = samples.frames[run]
    return (float(frames[0]), float(frames[-1])) if len(frames) >= 8 else None


def _refit(contrast: Contrast, trace: Trace, pivots: Sequence[float] = (), steps: int = 4) -> Line:
    """The best line nearby, turned by so many steps each way about its middle or the `pivots`."""
    from timechroma.detector.search import kernels

    line, places = trace.line, trace.song.marks_or_points
    middle, reach = (trace.start + trace.stop) // 2, (trace.stop - trace.start) / 2 + 1

    def climbed(tempos: np.ndarray) -> tuple[float, Line]:
        at = middle - contrast.origin
        lines = np.array(
            [
                [0, at, line.song_frame(pivot) + tempo * (middle - pivot), tempo, round(line.shift)]
                for pivot in pivots or [middle]
                for tempo in tempos
            ],
            float,
        )
        images, bounds = (contrast.values, contrast.variance), np.array([0, len(places)])
        evidence = kernels.climb(*images, places, bounds, lines, reach, np.ones(1)) / STEPS
        _, at, song_frame, tempo, shift = lines[evidence.argmax()].tolist()
        offset = song_frame - tempo * (at + contrast.origin)
        return evidence.max(), Line(line.song, tempo, offset, shift)

    evidence, best = climbed(line.tempo * (1 + np.arange(-steps, steps + 1) * 0.6 / max(reach, 20)))
    if abs(best.tempo - 1) * reach < 3:
        unchanged, plain = climbed(np.ones(1))
        preference = PREFER_UNCHANGED / (4 if plain.shift else 1)  # one change suggests another
        return plain if unchanged > evidence - preference else best
    return best
