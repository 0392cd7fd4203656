"""Measures of the query alone. Noise or a filter excuses a poor fit, and clean music does not."""

import math

import numpy as np

from timechroma.detector.search.window import Window

FRAME_STEP, ROW_STEP = 3, 4  # pixels nearer than this say much the same
OUTSIDE_FRAMES = 8, 60  # from a stretch's ends, between which its surroundings are taken
FEWEST_OUTSIDE = 10  # frames
SHARE_FLOOR, CHANGE_FLOOR, SILENCE = 0.01, 0.03, 1e-9


def character(start: int, stop: int, window: Window) -> dict[str, float]:
    """Whether the query is clean music on a stretch, and whether its sound changes at the ends."""
    every, values = window.audible, window.contrast.values[start:stop].astype(np.float32)
    pixels, (near, far) = every[start:stop:FRAME_STEP], OUTSIDE_FRAMES
    spectrum = around = pixels.mean(axis=0) + SILENCE
    outside = np.r_[
        every[max(start - far, 0) : max(start - near, 0)], every[stop + near : stop + far]
    ]
    if len(outside) > FEWEST_OUTSIDE:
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
