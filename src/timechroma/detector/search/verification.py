"""Following a hypothesis: align its line to a fraction of a frame, and find how far it holds."""

from dataclasses import replace

import numpy as np

from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.scoring import score
from timechroma.detector.search.trails import FEWEST_POINTS, Trail
from timechroma.detector.search.voting import Hypothesis, Line, fit_line

# Lags tried at each point, in the song's frames. More mend a worse line, and cost time.
LAGS = 1.5 * np.arange(-3, 4)
# The shortest stretch that a hypothesis is tried on. Longer is surer, but dilutes a short copy.
SEED_FRAMES = 120
# The least step by which a trail grows. Longer takes fewer steps, but a wrong tempo drifts away.
REACH_FRAMES = 200
# The mean cosine that a hypothesis needs to be followed. Lower finds fainter copies, more slowly.
PROMISING = 0.3
# One point in so many is tried first, at its best lag, and may fall this far short of a rival.
GLANCE_EVERY, GLANCE_MARGIN = 3, 0.03
# A trail ends where cosines fall below this share of its level, or below the lowest edge, and stay
# there for so many points' worth. Laxer values bridge quiet spells, and run on past the true end.
EDGE_SHARE = 0.55
LOWEST_EDGE = 0.2
GAP_POINTS = 30
# A line that leaves these tempos has run away. Wider limits keep extreme copies, and chance fits.
TEMPO_LIMITS = (0.4, 2.5)
# Points on which the pitch is refined. More are more exact, and slower.
PITCH_POINTS = 64
# A line this near to no change must beat it by this mean cosine, times its reach in frames.
# Laxer values hide small true changes in short copies.
SAME_PITCH_ROWS, LOOSE_FRAMES, PREFER_UNCHANGED = 0.6, 4, 2
# A point's cosines are kept while its line moves less than this: frames, tempo and rows.
# Larger values are faster, and align less exactly.
STILL_FITS = np.array([1.5, 0.008, 0.2])


class Lags:
    """Each point's cosines at LAGS about a line. Refitting a line leaves most of them valid."""

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self._made_for = np.full((len(pair.frames), 3), np.inf)
        self._cosines = np.empty((len(pair.frames), len(LAGS)), np.float32)

    def about(self, line: Line, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The query's frame at each point's middle lag, and the cosines: (points, lags)."""
        wanted = np.empty((len(points), 3))
        wanted[:, 0] = np.round(line.query_frame(self.pair.frames[points]))
        wanted[:, 1:] = np.log(line.tempo), line.shift
        is_stale = (np.abs(self._made_for[points] - wanted) > STILL_FITS).any(axis=1)
        if len(stale := points[is_stale]):
            self._made_for[stale] = wanted[is_stale]
            self._cosines[stale] = self.pair.cosines(line, stale, LAGS)
        return self._made_for[points, 0], self._cosines[points]


def seed(lags: Lags, hypothesis: Hypothesis, to_beat: float) -> Trail | None:
    """The hypothesis aligned within its own window, if it shows any promise."""
    pair, line = lags.pair, hypothesis.line
    spare = max(0, SEED_FRAMES / line.tempo - (hypothesis.stop - hypothesis.start)) / 2 + 1
    points = pair.points(line, hypothesis.start - spare, hypothesis.stop + spare)
    if len(points) < FEWEST_POINTS:
        return None
    glance = lags.about(line, points[::GLANCE_EVERY])[1]
    if glance.max(axis=1).mean() < max(PROMISING, to_beat - GLANCE_MARGIN):
        return None
    line, cosines = _align(pair, line, points, *lags.about(line, points), slice(None))
    return pair.trail(line, points, cosines) if cosines.mean() > PROMISING else None


def grow(lags: Lags, trail: Trail) -> Trail | None:
    """Follow a line both ways for as long as the query resembles the song."""
    anchor = trail.frames[np.convolve(trail.cosines, np.ones(FEWEST_POINTS), "same").argmax()]
    pair, is_open, span = lags.pair, np.ones(2, bool), np.zeros(2)
    while TEMPO_LIMITS[0] < trail.line.tempo < TEMPO_LIMITS[1]:
        reach = max(REACH_FRAMES / trail.line.tempo, (trail.stop - trail.start) * 0.4)
        span = np.where(is_open, [trail.start - reach, trail.stop + reach], span)
        points = pair.points(trail.line, *span)
        if len(points) < FEWEST_POINTS:
            return None
        centres, lagged = lags.about(trail.line, points)
        edge = max(LOWEST_EDGE, EDGE_SHARE * trail.cosines.mean())
        middle = int(np.searchsorted(pair.frames[points], trail.line.song_frame(anchor)))
        run = best_run(lagged[:, 2:5].max(axis=1) - edge, middle, GAP_POINTS * edge)
        if run.stop - run.start < FEWEST_POINTS:
            return None
        line, cosines = _align(pair, trail.line, points, centres, lagged, run)
        run = best_run(cosines - edge, middle, GAP_POINTS * edge)
        if run.stop - run.start < FEWEST_POINTS:
            return None
        before, trail = trail, pair.trail(line, points[run], cosines[run])
        longer = trail.stop - trail.start > before.stop - before.start + 1
        is_open = np.abs([trail.start, trail.stop] - span) < 0.4 * REACH_FRAMES / trail.line.tempo
        is_open |= np.array([before.start - trail.start, trail.stop - before.stop]) >= 0.6 * reach
        if not longer or not is_open.any():
            return trail
    return None


def polish(lags: Lags, trail: Trail) -> Trail:
    """Find the shift to a fraction of a row, align once more, and score."""
    pair, line, sample = lags.pair, trail.line, trail.sample(PITCH_POINTS).points
    for _ in range(3):
        # Each shift is described by itself, because the edges of the song's image move with it.
        below, at, above = (
            pair.cosines(line._replace(shift=line.shift + step), sample).mean()
            for step in (-1, 0, 1)
        )
        step = np.clip((above - below) / max(2 * (2 * at - above - below), 1e-6), -1, 1)
        line = line._replace(shift=float(line.shift + step))
        if abs(step) < 0.5:
            break
    line, cosines = _align(pair, line, trail.points, *lags.about(line, trail.points), slice(None))
    trail = _unchanged_if_as_good(pair, pair.trail(line, trail.points, cosines))
    return replace(trail, score=score(pair, trail))


def _unchanged_if_as_good(pair: Pair, trail: Trail) -> Trail:
    """A short trail's tempo is loose, and most copies at the song's pitch have its tempo too."""
    line, reach = trail.line, (trail.stop - trail.start) / 2
    drift = abs(line.tempo - 1) * reach
    if abs(line.shift) > SAME_PITCH_ROWS or drift > LOOSE_FRAMES or reach > SEED_FRAMES:
        return trail
    middle = trail.start + reach
    plain = line._replace(tempo=1.0, offset=line.song_frame(middle) - middle)
    lags = np.arange(-2.0, 2.1, 0.5)
    fitted, unchanged = (pair.cosines(own, trail.points, lags) for own in (line, plain))
    if unchanged.mean(axis=0).max() < fitted.mean(axis=0).max() - PREFER_UNCHANGED / reach:
        return trail
    best = unchanged.mean(axis=0).argmax()
    plain = plain._replace(offset=round(plain.offset) - lags[best])
    return pair.trail(plain, trail.points, unchanged[:, best])


def _align(
    pair: Pair, line: Line, points: np.ndarray, centres: np.ndarray, lagged: np.ndarray, run: slice
) -> tuple[Line, np.ndarray]:
    """Refit the line to the best lags of the points in `run`; give every cosine along it."""
    song = pair.frames[points].astype(float)
    step, each, middle = (LAGS[1] - LAGS[0]) / line.tempo, np.arange(len(points)), len(LAGS) // 2

    def parabola(nearest: np.ndarray) -> tuple[np.ndarray, ...]:
        lag = np.clip(nearest, 1, len(LAGS) - 2).astype(int)
        before, at, after = (lagged[each, lag + side] for side in (-1, 0, 1))
        return lag, at, (after - before) / 2, np.maximum(2 * at - before - after, 1e-4)

    lag, height, slope, bend = parabola(lagged.argmax(axis=1))
    best = centres + step * (lag - middle + np.clip(slope / bend, -1, 1))
    # A sharp, high peak says most about where a point lies.
    trust = (bend * np.maximum(height, 0.01) ** 2 * pair.inside(line, centres) ** 2)[run]
    stretch, origin = 1 / line.tempo, -line.offset / line.tempo
    for tolerance in (6, 3, 2):
        off = (best[run] - stretch * song[run] - origin) * line.tempo / tolerance
        weight = trust / (1 + off**2) ** 2
        stretch, origin = fit_line(
            song[run], best[run], weight, prior=1 / line.tempo, strength=100 * weight.max()
        )
    place = np.clip((stretch * song + origin - centres) / step + middle, 0, len(LAGS) - 1)
    lag, height, slope, bend = parabola(np.round(place))
    cosines = height + slope * (place - lag) - bend / 2 * (place - lag) ** 2
    return line._replace(tempo=1 / stretch, offset=-origin / stretch), np.minimum(cosines, 1)


def best_run(gains: np.ndarray, middle: int, largest_loss: float) -> slice:
    """The stretch about `middle` with the highest sum that crosses no loss above the largest."""

    def extent(outward: np.ndarray) -> int:
        total = np.concatenate([[0], outward.cumsum()])
        broken = np.flatnonzero(np.maximum.accumulate(total) - total > largest_loss)
        return int(total[: broken[0] if len(broken) else None].argmax())

    return slice(middle - extent(gains[:middle][::-1]), middle + extent(gains[middle:]))
