"""Fitting the model that turns patches into descriptors, and the index's quantisers.

The projection keeps the directions in which patches differ most from each other and least from
their own attacked copies, and whitens them.
"""

from collections.abc import Iterable
from dataclasses import replace

import faiss
import numpy as np
import scipy.linalg

from timechroma.analysis.patches import unit
from timechroma.detector.extraction import features
from timechroma.detector.extraction.image import blocks, image_chunks
from timechroma.detector.extraction.model import DetectorSettings, Model

SETTINGS = DetectorSettings()
DIMENSIONS, LISTS, RIDGE = 64, 4096, 0.01
SONG_SECONDS = 120  # of each song; more songs teach more than longer ones
Pair = tuple[np.ndarray, np.ndarray, float, float]  # a clip, its copy, the tempo, the semitones


def train(songs: Iterable[np.ndarray], pairs: Iterable[Pair]) -> Model:
    """All samples are mono, at the settings' rate."""
    whole = []
    for pixels in map(_image, songs):
        # Other tempos stand in for more music than there is.
        points = _points(pixels)
        whole += [_patches(pixels, *points, tempo) for tempo in (0.7, 1, 1.4)]
    everything = np.concatenate(whole)
    difference = np.concatenate([_distortions(*pair) for pair in pairs])
    noise = difference.T.astype(float) @ difference / len(difference)
    noise += RIDGE * np.trace(noise) / len(noise) * np.eye(len(noise))
    gains, directions = scipy.linalg.eigh(np.cov(everything.T), noise)
    projection = (directions / np.sqrt(gains))[:, ::-1][:, :DIMENSIONS].astype(np.float32)
    model = Model(SETTINGS, projection, everything.mean(axis=0) @ projection, *np.empty((2, 0)))

    descriptors = features.describe(everything, model)
    count = min(LISTS, len(descriptors))
    lists = faiss.Kmeans(DIMENSIONS, count, niter=10, seed=0, min_points_per_centroid=1)
    lists.train(descriptors)
    quantiser = faiss.ProductQuantizer(DIMENSIONS, DIMENSIONS // 2, 4)
    quantiser.train(descriptors)
    codebook = faiss.vector_to_array(quantiser.centroids).reshape(DIMENSIONS // 2, 16, 2)
    return replace(model, centroids=np.asarray(lists.centroids), codebook=codebook)


def _image(samples: np.ndarray) -> np.ndarray:
    return np.concatenate(list(image_chunks([samples], SETTINGS)))


def _points(pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return features.strongest(next(blocks([pixels], 0, len(pixels))), SETTINGS)


def _patches(pixels: np.ndarray, frames: np.ndarray, rows: np.ndarray, tempo: float) -> np.ndarray:
    return unit(features.coefficients(pixels, frames, rows, np.array([tempo]), SETTINGS)[:, 0])


def _distortions(clip: np.ndarray, copy: np.ndarray, tempo: float, semitones: float) -> np.ndarray:
    """How the patches of a clip's points differ from those at the same places in its copy."""
    before, after = _image(clip), _image(copy)
    frames, rows = _points(before)
    moved = rows + round(semitones / 12 * SETTINGS.pitches_per_octave)
    inside = np.minimum(frames, len(before) - frames) > SETTINGS.patch_frames / 2
    inside &= (moved >= 0) & (moved < SETTINGS.pitches)
    later = np.round(frames[inside] / tempo).astype(int)
    original = _patches(before, frames[inside], rows[inside], 1)
    return original - _patches(after, later, moved[inside], tempo)
