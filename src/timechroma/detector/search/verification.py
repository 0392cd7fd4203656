"""Following a hypothesis: align its line to a fraction of a frame, and find how far it holds."""

from dataclasses import replace

import numpy as np

from timechroma.detector.alignment import Pair
from timechroma.detector.scoring import score
from timechroma.detector.tracks import FEWEST_POINTS, Track
from timechroma.detector.voting import Hypothesis, Line, fit_line

LAGS = 1.5 * np.arange(-3, 4)  # in the song's frames
SEED_FRAMES = 120  # the shortest stretch of the song that a hypothesis is tried on
REACH_FRAMES = 200
PROMISING = 0.3  # mean cosine below which a hypothesis is dropped at once
EDGE_SHARE = 0.55  # a stretch ends where cosines fall to this share of its level...
LOWEST_EDGE = 0.2
GAP_POINTS = 30  # ...and stay there for more than this many points' worth
TEMPO_LIMITS = (0.4, 2.5)
PITCH_POINTS = 64


def seed(pair: Pair, hypothesis: Hypothesis) -> Track | None:
    """The hypothesis aligned within its own window, if it shows any promise."""
    line = hypothesis.line
    spare = max(0, SEED_FRAMES / line.tempo - (hypothesis.stop - hypothesis.start)) / 2 + 1
    points = pair.points(line, hypothesis.start - spare, hypothesis.stop + spare)
    if len(points) < FEWEST_POINTS:
        return None
    line, cosines = _align(pair, line, points, pair.cosines(line, points, LAGS), slice(None))
    return pair.track(line, points, cosines) if cosines.mean() > PROMISING else None


def grow(pair: Pair, track: Track) -> Track | None:
    """Follow a line both ways for as long as the query resembles the song."""
    anchor = track.frames[np.convolve(track.cosines, np.ones(FEWEST_POINTS), "same").argmax()]
    while TEMPO_LIMITS[0] < track.line.tempo < TEMPO_LIMITS[1]:
        reach = max(REACH_FRAMES / track.line.tempo, (track.stop - track.start) * 0.7)
        points = pair.points(track.line, track.start - reach, track.stop + reach)
        if len(points) < FEWEST_POINTS:
            return None
        lagged = pair.cosines(track.line, points, LAGS)
        edge = max(LOWEST_EDGE, EDGE_SHARE * track.cosines.mean())
        middle = int(np.searchsorted(pair.frames[points], track.line.song_frame(anchor)))
        run = _run(lagged[:, 2:5].max(axis=1) - edge, middle, GAP_POINTS * edge)
        if run.stop - run.start < FEWEST_POINTS:
            return None
        line, cosines = _align(pair, track.line, points, lagged, run)
        run = _run(cosines - edge, middle, GAP_POINTS * edge)
        if run.stop - run.start < FEWEST_POINTS:
            return None
        before, track = track, pair.track(line, points[run], cosines[run])
        longer = track.stop - track.start > before.stop - before.start + 1
        if not longer or max(before.start - track.start, track.stop - before.stop) < reach * 0.6:
            return track
    return None


def polish(pair: Pair, track: Track) -> Track:
    """Find the shift to a fraction of a row, align once more, and score."""
    line, sample = track.line, track.sample(PITCH_POINTS).points
    for _ in range(3):
        below, at, above = (
            pair.cosines(line._replace(shift=line.shift + step), sample).mean()
            for step in (-1, 0, 1)
        )
        step = np.clip((above - below) / max(2 * (2 * at - above - below), 1e-6), -1, 1)
        line = line._replace(shift=float(line.shift + step))
        if abs(step) < 0.5:
            break
    lagged = pair.cosines(line, track.points, LAGS)
    line, cosines = _align(pair, line, track.points, lagged, slice(None))
    track = pair.track(line, track.points, cosines)
    return replace(track, score=score(pair, track))


def _align(
    pair: Pair, line: Line, points: np.ndarray, lagged: np.ndarray, run: slice
) -> tuple[Line, np.ndarray]:
    """Refit the line to the best lags of the points in `run`; give every cosine along it."""
    song = pair.frames[points].astype(float)
    centres = np.round(line.query_frame(song))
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


def _run(gains: np.ndarray, middle: int, largest_loss: float) -> slice:
    """The stretch about `middle` with the highest sum that crosses no loss above the largest."""

    def extent(outward: np.ndarray) -> int:
        total = np.concatenate([[0], outward.cumsum()])
        broken = np.flatnonzero(np.maximum.accumulate(total) - total > largest_loss)
        return int(total[: broken[0] if len(broken) else None].argmax())

    return slice(middle - extent(gains[:middle][::-1]), middle + extent(gains[middle:]))
