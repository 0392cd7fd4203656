"""A trail ends at its last good point. The copy ends where the song or the sound does, if near."""

import numpy as np

from timechroma.detector.search.alignment import Pair
from timechroma.detector.search.trails import Trail

# Silence is below this share of the copy's magnitude (−50 dB). Higher would cut fades short.
SILENT_SHARE = 0.003
# A silence this long ends a copy. Shorter would take a rest between notes for the end.
SHORTEST_SILENCE_FRAMES = 8
# An end within this many patch widths draws the copy to it. Wider would claim unrelated sound.
NEAR_PATCHES = 0.75
# The longest quiet end of a song that is counted in. Longer reads more of the query's image.
LONGEST_QUIET_END_FRAMES = 2400


def extend_to_edges(trail: Trail, pair: Pair) -> tuple[float, float]:
    """The copy's first and last frame in the query."""
    settings, line = pair.model.settings, trail.line
    song_ends = line.query_frame(np.array([0, pair.song.seconds / settings.frame_seconds]))
    first, last = np.clip(song_ends, 0, pair.image.frames - 1)
    start = _edge(pair, trail, trail.start, first, -1, pair.frames[0])
    stop = _edge(pair, trail, trail.stop, last, 1, pair.frames[-1])
    return (start, stop) if start < stop else (float(first), float(last))


def _edge(
    pair: Pair, trail: Trail, point: float, limit: float, outward: int, outermost: int
) -> float:
    settings = pair.model.settings
    near = round(NEAR_PATCHES * settings.patch_frames / trail.line.tempo)
    at = round(point)
    level = pair.image.read(at - near, at + near + 1).max(axis=1)[::outward]  # inside first
    room = (limit - point) * outward
    if 0 < room < LONGEST_QUIET_END_FRAMES:
        # A song's own silent or featureless end has no points, yet belongs to the copy.
        unmarked = (trail.line.query_frame(np.array(outermost)) - point) * outward < near
        rest = pair.image.read(*sorted((at, round(limit)))).max(axis=1)[::outward][near:]
        song_end = 0 if outward < 0 else pair.song.seconds / settings.frame_seconds
        is_song_end = abs(trail.line.song_frame(limit) - song_end) < near
        if unmarked and is_song_end and not (rest > level.max() / 3).any():
            return float(limit)
    level = level[: near + 1 + int(max(room, 0))]
    sounding = int(np.flatnonzero(level >= SILENT_SHARE**settings.exponent * level.max())[-1])
    if len(level) - sounding > SHORTEST_SILENCE_FRAMES and sounding - near < room:
        return float(at + outward * (sounding - near - 1))  # a window sees sound a frame early
    return float(limit if room < near else point)
