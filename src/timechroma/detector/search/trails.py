"""Tracks, which are lines with their evidence, and who keeps a stretch when they overlap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from timechroma.detector.voting import Line

FEWEST_POINTS = 8
SMALLEST_REST_FRAMES = 120
BEYOND_DOUBT = 0.6  # songs that only share material stay below this score
UNDISTURBED = 0.75  # a song mixed with another stays below this one
OUTSHINING_SCORE = 0.15
OUTSHONE_SHARE = 0.65
MIX_ALLOWANCE = 0.08
MIX_POINTS = 50
MIX_LEAD_SHARE = 0.1  # of its points, at which a mixed song must fit better than the other
NEAR_FRAMES, NEAR_ROWS = 40, 80


@dataclass(frozen=True, eq=False)
class Track:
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

    def part(self, chosen: slice) -> "Track":
        return Track(
            self.line,
            self.points[chosen],
            self.frames[chosen],
            self.rows[chosen],
            self.cosines[chosen],
        )

    def sample(self, most: int) -> "Track":
        return self.part(slice(None, None, -(-len(self.points) // most)))

    def between(self, start: float, stop: float) -> "Track":
        return self.part(slice(*np.searchsorted(self.frames, [start, stop])))


def one_place_at_a_time(
    tracks: Sequence[Track], score: Callable[[Track], float], threshold: float
) -> list[Track]:
    """Of one song's tracks, the weaker keep only what the stronger leave. This settles loops."""
    settled: list[Track] = []
    for track in sorted(tracks, key=lambda track: -(np.maximum(track.cosines, 0) ** 3).sum()):
        free = np.ones(len(track.frames), bool)
        for other in settled:
            free &= (track.frames < other.start) | (track.frames > other.stop)
        if free.all():
            settled.append(track)
            continue
        for start, stop in np.flatnonzero(np.diff(free, prepend=0, append=0)).reshape(-1, 2):
            rest = track.part(slice(start, stop))
            if stop - start >= FEWEST_POINTS and rest.stop - rest.start >= SMALLEST_REST_FRAMES:
                rest = replace(rest, score=score(rest))
                settled += [rest] if rest.score >= threshold else []
    return settled


def among_rivals(track: Track, accepted: Sequence[Track]) -> float:
    """A track's score, given the other songs that play at the same time.

    Songs that are mixed together each fit best where the other fits worst, which earns an
    allowance. A song that another beats nearly everywhere only shares material with it.
    """
    sample = track.sample(256)
    rival, strongest = np.zeros(len(sample.points)), 0.0
    for other in accepted:
        if (
            other.line.song != track.line.song
            and other.start < track.stop
            and track.start < other.stop
        ):
            near = other.between(track.start - NEAR_FRAMES, track.stop + NEAR_FRAMES)
            closeness = np.maximum(
                0, 1 - np.abs(sample.frames[:, None] - near.frames) / NEAR_FRAMES
            )
            closeness *= np.maximum(0, 1 - np.abs(sample.rows[:, None] - near.rows) / NEAR_ROWS)
            rival = np.maximum(rival, closeness @ near.cosines / (closeness.sum(axis=1) + 0.02))
            strongest = max(strongest, other.score)
    opposed = 0.0
    if np.count_nonzero(rival) >= MIX_POINTS and rival.std() * sample.cosines.std() > 0:
        opposed = -np.corrcoef(rival, sample.cosines)[0, 1]
    beaten = (rival > sample.cosines).mean()
    is_outshone = (
        track.score < min(BEYOND_DOUBT, strongest - OUTSHINING_SCORE)
        and beaten > OUTSHONE_SHARE
        and (strongest > UNDISTURBED or opposed <= 0)
    )
    mixed = float(np.clip(4 * opposed, 0, 1)) if 1 - beaten >= MIX_LEAD_SHARE else 0.0
    return 0.0 if is_outshone else track.score + MIX_ALLOWANCE * mixed * (1 - track.score)
