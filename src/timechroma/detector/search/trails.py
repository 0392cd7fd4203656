"""Trails, which are lines with their evidence, and who keeps a stretch when they overlap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from timechroma.detector.search.voting import Line

# The lowest score that is reported. Lower finds fainter copies, and more songs that share material.
THRESHOLD = 0.25
# The fewest points of a trail. Fewer allow shorter copies, and fit lines by chance.
FEWEST_POINTS = 8
# The least that a weaker trail of one song may keep. Shorter fills more gaps, with more scraps.
SMALLEST_REST_FRAMES = 120
# A trail is dropped if another song scores this much more and fits better at this share of its
# points. Lower values drop more songs that only share material, and more that are mixed in.
OUTSHINING_SCORE = 0.15
OUTSHONE_SHARE = 0.65
# No trail above this score is dropped so. Lower keeps more rows, true and false.
BEYOND_DOUBT = 0.6
# A song above this score plays alone. Lower drops more of the songs that are quietly mixed in.
UNDISTURBED = 0.75
# The most that a song gains from being mixed with another. Higher finds more, and wrong ones.
MIX_ALLOWANCE = 0.08
# To gain it, two songs must overlap at so many points, and this one must fit better at this share
# of them. Lower values serve shorter and quieter mixes, and reward chance.
MIX_POINTS = 50
MIX_LEAD_SHARE = 0.1
# Two songs' points are compared within this distance. Wider is steadier, and blurs who leads where.
NEAR_FRAMES, NEAR_ROWS = 40, 80
# The strongest rivals that count, with one more for each such time. More only cost time: beyond
# these, songs that play at once are twins.
RIVALS, FRAMES_PER_RIVAL = 6, 200


@dataclass(frozen=True, eq=False)
class Trail:
    """A song's points along a line: their places in the query, and their cosines with it."""

    line: Line
    points: np.ndarray  # indices into the song's features
    frames: np.ndarray
    rows: np.ndarray
    cosines: np.ndarray
    score: float = 0.0

    @property
    def start(self) -> float:
        return float(self.frames[0])

    @property
    def stop(self) -> float:
        return float(self.frames[-1])

    def part(self, chosen: slice) -> "Trail":
        return Trail(
            self.line,
            self.points[chosen],
            self.frames[chosen],
            self.rows[chosen],
            self.cosines[chosen],
        )

    def sample(self, most: int) -> "Trail":
        return self.part(slice(None, None, -(-len(self.points) // most)))

    def between(self, start: float, stop: float) -> "Trail":
        return self.part(slice(*np.searchsorted(self.frames, [start, stop])))


def one_place_at_a_time(
    trails: Sequence[Trail], score: Callable[[Trail], float], threshold: float
) -> list[Trail]:
    """Of one song's trails, the weaker keep only what the stronger leave. This settles loops."""
    settled: list[Trail] = []
    for trail in sorted(trails, key=lambda trail: -(np.maximum(trail.cosines, 0) ** 3).sum()):
        free = np.ones(len(trail.frames), bool)
        for other in settled:
            free &= (trail.frames < other.start) | (trail.frames > other.stop)
        if free.all():
            settled.append(trail)
            continue
        for start, stop in np.flatnonzero(np.diff(free, prepend=0, append=0)).reshape(-1, 2):
            rest = trail.part(slice(start, stop))
            if stop - start >= FEWEST_POINTS and rest.stop - rest.start >= SMALLEST_REST_FRAMES:
                rest = replace(rest, score=score(rest))
                settled += [rest] if rest.score >= threshold else []
    return settled


def most_rivals(frames: float) -> int:
    return RIVALS + int(frames) // FRAMES_PER_RIVAL


def among_rivals(trail: Trail, accepted: Sequence[Trail]) -> float:
    """A trail's score, given the other songs that play at the same time, strongest first.

    Songs that are mixed together each fit best where the other fits worst, which earns an
    allowance. A song that another beats nearly everywhere only shares material with it.
    """
    sample = trail.sample(256)
    rival, strongest = np.zeros(len(sample.points)), 0.0
    (start, stop), song = (trail.start, trail.stop), trail.line.song
    rivals = (t for t in accepted if t.line.song != song and t.start < stop and start < t.stop)
    for other in islice(rivals, most_rivals(stop - start)):
        near = other.between(start - NEAR_FRAMES, stop + NEAR_FRAMES)
        closeness = np.maximum(0, 1 - np.abs(sample.frames[:, None] - near.frames) / NEAR_FRAMES)
        closeness *= np.maximum(0, 1 - np.abs(sample.rows[:, None] - near.rows) / NEAR_ROWS)
        rival = np.maximum(rival, closeness @ near.cosines / (closeness.sum(axis=1) + 0.02))
        strongest = max(strongest, other.score)
    opposed = 0.0
    if np.count_nonzero(rival) >= MIX_POINTS and rival.std() * sample.cosines.std() > 0:
        opposed = -np.corrcoef(rival, sample.cosines)[0, 1]
    beaten = (rival > sample.cosines).mean()
    is_outshone = (
        trail.score < min(BEYOND_DOUBT, strongest - OUTSHINING_SCORE)
        and beaten > OUTSHONE_SHARE
        and (strongest > UNDISTURBED or opposed <= 0)
    )
    mixed = float(np.clip(4 * opposed, 0, 1)) if 1 - beaten >= MIX_LEAD_SHARE else 0.0
    return 0.0 if is_outshone else trail.score + MIX_ALLOWANCE * mixed * (1 - trail.score)
