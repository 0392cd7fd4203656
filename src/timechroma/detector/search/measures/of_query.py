"""Measure the query alone. Noise or a filter excuses a poor fit; clean music does not."""

import math

import numpy as np

from timechroma.detector.search.window import Window

FRAME_STEP, ROW_STEP = 3, 4  # Pixels nearer than this say much the same.
OUTSIDE_FRAMES = 8, 60  # A stretch's surroundings lie between these distances from its ends.
MIN_OUTSIDE_FRAMES = 10  # The surroundings count only if they have more frames than this.
SHARE_FLOOR, CHANGE_FLOOR, SILENCE = 0.01, 0.03, 1e-9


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
    return {
        "tonal": math.log(ripple / (high.mean() + SILENCE) + SHARE_FLOOR),
        "valleys": float(np.median(pixels[:, ::ROW_STEP] / spectrum[::ROW_STEP])),
        "held": float(lasting / (np.vdot(values, values) + 1)),
        "bass": math.log(spectrum[:octave].mean() / spectrum.mean() + SHARE_FLOOR),
        "treble": math.log(spectrum[-octave:].mean() / spectrum.mean() + SHARE_FLOOR),
        "cut_shape": math.log(np.log(around / spectrum).std() + CHANGE_FLOOR),
    }
