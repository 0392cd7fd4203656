"""Measure the query, and what it has beside the song.

Noise or a filter excuses a poor fit; clean music does not.
"""

import math

import numpy as np

from timechroma.detector.search import kernels
from timechroma.detector.search.align import Alignment
from timechroma.detector.search.measures.means import weighted_mean
from timechroma.detector.search.window import Window

FRAME_STEP, ROW_STEP = 3, 4  # Pixels nearer than this say much the same.
OUTSIDE_FRAMES = 8, 60  # A stretch's surroundings lie between these distances from its ends.
MIN_OUTSIDE_FRAMES = 10  # The surroundings count only if they have more frames than this.
SHARE_FLOOR, CHANGE_FLOOR, SILENCE = 0.01, 0.03, 1e-9
# So many of the query's maxima in a second are its strongest, and so many are counted at all.
STRONGEST_PER_SECOND, MAXIMA_PER_SECOND = 3, 24
BEAT_FLOOR = 0.2  # This is added to the number of the song's peaks about a frame.


def character(start: int, stop: int, window: Window) -> dict[str, float]:
    """Measure whether a stretch of frames is clean music, and whether its ends change the sound."""
    audible, values = window.audible, window.contrast.values[start:stop].astype(np.float32)
    pixels, (near, far) = audible[start:stop:FRAME_STEP], OUTSIDE_FRAMES
    spectrum = around = pixels.mean(axis=0) + SILENCE
    outside = np.r_[
        audible[max(start - far, 0) : max(start - near, 0)], audible[stop + near : stop + far]
    ]
    if len(outside) > MIN_OUTSIDE_FRAMES:
        around = outside.mean(axis=0) + SILENCE
    high, octave = pixels[:, len(spectrum) // 2 :], window.model.settings.pitches_per_octave
    ripple = np.abs(high[:, ROW_STEP:] - high[:, :-ROW_STEP]).mean()
    lasting = np.vdot(values[:-FRAME_STEP], values[FRAME_STEP:])
    loudness = np.log(window.contrast.levels[start:stop] + 1e-6)
    return {
        "tonal": math.log(ripple / (high.mean() + SILENCE) + SHARE_FLOOR),
        "valleys": float(np.median(pixels[:, ::ROW_STEP] / spectrum[::ROW_STEP])),
        "held": float(lasting / (np.vdot(values, values) + 1)),
        "bass": math.log(spectrum[:octave].mean() / spectrum.mean() + SHARE_FLOOR),
        "treble": math.log(spectrum[-octave:].mean() / spectrum.mean() + SHARE_FLOOR),
        "dynamics": math.log(loudness.std() + CHANGE_FLOOR),
        "cut_shape": math.log(np.log(around / spectrum).std() + CHANGE_FLOOR),
    }


def explained(alignment: Alignment, points: np.ndarray, window: Window) -> dict[str, float]:
    """Measure how many of the query's own maxima the song has, and where the others lie.

    Karaoke has nothing that its song lacks. A track on the same instruments has notes of its own,
    and they keep the song's beat, as a voice or noise does not. `points` is as in `of_points`.
    """
    frames, rows, rank = window.maxima
    is_in_stretch = (alignment.start <= frames) & (frames <= alignment.stop)
    is_counted = is_in_stretch & (rank < MAXIMA_PER_SECOND)
    frames, rows, rank = frames[is_counted], rows[is_counted], rank[is_counted]
    song = np.zeros(window.contrast.values.shape, np.int8)
    kernels.paint(song, alignment.samples.frames, alignment.samples.rows, 1, 1)
    kernels.paint(song, points[1], points[2], 1, 1)
    is_explained = song[frames, rows] > 0
    weights = (window.contrast.values[frames, rows].clip(1) / kernels.STEPS) ** 2
    peak_counts = np.bincount(alignment.samples.frames, minlength=window.frames)
    beats = np.convolve(peak_counts, [0.5, 1, 0.5], "same")
    usual = beats[int(alignment.start) : int(alignment.stop) + 1].mean()
    at_unexplained = weighted_mean(beats[frames], weights * ~is_explained)
    return {
        "explained": weighted_mean(is_explained, weights),
        "strongest_explained": weighted_mean(is_explained, 1.0 * (rank < STRONGEST_PER_SECOND)),
        "pitches_explained": weighted_mean(song.max(axis=0)[rows], weights),
        "rest_on_beat": math.log((at_unexplained + BEAT_FLOOR) / (usual + BEAT_FLOOR)),
    }
