"""This reconstructs the authors' earlier method, from the three sentences that describe it.

A maximum is stable if it is stronger than most of its nearest neighbouring maxima. Its scale
follows the time that those neighbours span, which a tempo change stretches with the music.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from timechroma.analysis.maxima import candidates, within
from timechroma.analysis.patches import POINTS_PER_CHUNK, strips
from timechroma.analysis.records import make_fingerprints
from timechroma.paper.matching import row_difference
from timechroma.paper.methods import ON_MAGNITUDES, Recording, method
from timechroma.paper.scales import as_vectors, bases, scale_widths

LOOK_AROUND_PEAKS = 96


@dataclass(frozen=True)
class Tuning:
    neighbours_each_side: int = 4
    band_octaves: float = 0.25
    weakest_share: float = 0.7
    span_factor: float = 2.0


@method(
    label="Old-proposed (our guess)",
    searchable=False,
    reading=ON_MAGNITUDES,
    choices={
        "neighbours_each_side": (4, 2, 6, 10),
        "band_octaves": (0.5, 0.25, 1, 2),
        "weakest_share": (0.5, 0, 0.3, 0.7),
        "span_factor": (1, 0.7, 1.5, 2),
    },
)
def old_proposed(recording: Recording, **choices: Any) -> np.ndarray:
    return neighbour_fingerprints(recording, Tuning(**choices))


def neighbour_fingerprints(recording: Recording, tuning: Tuning) -> np.ndarray:
    """Return the fingerprints, shape (points,), of the maxima that beat their neighbours."""
    image, settings = recording.image, recording.settings
    frames, rows = candidates(image, settings)
    strength = image[frames, rows]
    point = np.arange(len(frames))
    span, stronger = np.zeros(len(frames)), np.zeros(len(frames))
    for direction in (-1, 1):
        neighbour = point[:, None] + direction * np.arange(1, LOOK_AROUND_PEAKS + 1)
        near = (neighbour >= 0) & (neighbour < len(frames))
        neighbour = np.where(near, neighbour, 0)
        distance = np.abs(row_difference(rows[neighbour] - rows[:, None], settings.rows))
        near &= distance <= tuning.band_octaves * settings.pitches_per_octave
        near &= strength[neighbour] >= tuning.weakest_share * strength[:, None]
        near &= near.cumsum(axis=1) <= tuning.neighbours_each_side
        span += (np.abs(frames[neighbour] - frames[:, None]) * near).max(axis=1)
        stronger += (near & (strength[neighbour] > strength[:, None])).sum(axis=1)

    stable = stronger <= tuning.neighbours_each_side
    stable &= within(frames * settings.frame_seconds, recording.span)
    frames, rows, span = frames[stable], rows[stable], span[stable]
    widths = scale_widths(settings)
    scale = np.abs(widths - tuning.span_factor * span[:, None]).argmin(axis=1)
    basis = bases(widths, settings)
    time_basis = basis["time_basis"]
    vectors: list[np.ndarray] = []
    length = time_basis.shape[2]
    for strip in strips(
        image, frames, rows, length=length, row_basis=basis["row_basis"], wrap=True
    ):
        chunk_scales = scale[len(vectors) * POINTS_PER_CHUNK :][: len(strip)]
        vectors.append(time_basis[chunk_scales] @ strip)
    patches = np.concatenate(vectors)
    return make_fingerprints(
        time=frames * settings.frame_seconds,
        row=rows,
        scale=widths[scale] * settings.frame_seconds,
        vector=as_vectors(patches.reshape(len(patches), math.prod(patches.shape[1:])), settings),
    )
