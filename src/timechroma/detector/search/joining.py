"""Closing the gaps between rows of a song that plays on: under a loud voice, or as it drifts."""

from collections.abc import Sequence
from dataclasses import replace

from timechroma.detector.search.contrast import ContrastImage
from timechroma.detector.search.traces import LULL_FRAMES, Trace, sample
from timechroma.detector.search.trails import THRESHOLD
from timechroma.detector.search.voting import Line

# A gap this short is closed whatever it holds. Longer would hide a true interruption.
SHORT_GAP_FRAMES = 24
# A longer one needs so much evidence along the line that spans it.
LEAST_EVIDENCE = 2
# Two rows become one if each stays this near the line through both.
SAME_FRAMES, SAME_ROWS = 2, 1


def joined(traces: Sequence[Trace], image: ContrastImage) -> list[Trace]:
    rows = [trace for trace in traces if trace.score < THRESHOLD]
    last: dict[tuple[int, bool], Trace] = {}
    for after in sorted(traces, key=lambda trace: trace.start):
        if after.score >= THRESHOLD:
            key = after.line.song, after.backwards
            *done, last[key] = _join(last[key], after, image) if key in last else [after]
            rows += done
    return [*rows, *last.values()]


def _join(before: Trace, after: Trace, image: ContrastImage) -> list[Trace]:
    gap = after.start - before.stop
    if gap > LULL_FRAMES or after.stop <= before.stop:
        return [before, after]
    if gap > SHORT_GAP_FRAMES and not _plays_on(before, after, image):
        return [before, after]
    line = _through(before, before.start, after, after.stop)
    inner_ends = (before, before.stop), (after, after.start)
    if abs(before.line.shift - after.line.shift) < SAME_ROWS and all(
        abs(line.song_frame(at) - own.line.song_frame(at)) < SAME_FRAMES for own, at in inner_ends
    ):
        return [replace(before, line=line, stop=after.stop, score=max(before.score, after.score))]
    middle = max(before.stop + gap / 2, before.start + 1)
    return [replace(before, stop=middle), replace(after, start=middle)]


def _plays_on(before: Trace, after: Trace, image: ContrastImage) -> bool:
    line = _through(before, before.stop, after, after.start)
    slow, fast = sorted((before.line.tempo, after.line.tempo))
    spare = 2 * SAME_FRAMES / (after.start - before.stop)
    if not slow - spare < line.tempo < fast + spare:
        return False
    contrast = image.read(before.stop, after.start, before.backwards)
    return sample(contrast, before.song, line).evidence > LEAST_EVIDENCE


def _through(one: Trace, start: float, other: Trace, stop: float) -> Line:
    """From one trace at `start` to another at `stop`. The longer has more say in the pitch."""
    first, last = one.line.song_frame(start), other.line.song_frame(stop)
    tempo = (last - first) / (stop - start)
    share = (other.stop - other.start) / (other.stop - other.start + one.stop - one.start)
    shift = one.line.shift + share * (other.line.shift - one.line.shift)
    return Line(one.line.song, tempo, first - tempo * start, shift)
