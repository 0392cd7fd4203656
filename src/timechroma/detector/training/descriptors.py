"""This module fits the model that turns patches into descriptors, and the index's quantisers.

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
SONG_SECONDS = 120  # This much of each song is used. More songs teach more than longer ones.
# A pair holds a clip, its attacked copy, the tempo, and the pitch shift in semitones.
Pair = tuple[np.ndarray, np.ndarray, float, float]


def train(songs: Iterable[np.ndarray], pairs: Iterable[Pair]) -> Model:
    """Fit a model. All audio is mono at the settings' rate, with shape (samples,)."""
    song_patches = []
    for pixels in map(_image, songs):
        # Other tempos stand in for more music than there is.
        points = _points(pixels)
        song_patches += [_patches(pixels, *points, tempo) for tempo in (0.7, 1, 1.4)]
    patches = np.concatenate(song_patches)
    difference = np.concatenate([_distortions(*pair) for pair in pairs])
    noise = difference.T.astype(float) @ difference / len(difference)
    noise += RIDGE * np.trace(noise) / len(noise) * np.eye(len(noise))
    gains, directions = scipy.linalg.eigh(np.cov(patches.T), noise)
    projection = (directions / np.sqrt(gains))[:, ::-1][:, :DIMENSIONS].astype(np.float32)
    model = Model(SETTINGS, projection, patches.mean(axis=0) @ projection, *np.empty((2, 0)))

    descriptors = features.describe(patches, model)
    count = min(LISTS, len(descriptors))
    lists = faiss.Kmeans(DIMENSIONS, count, niter=10, seed=0, min_points_per_centroid=1)
    lists.train(descriptors)
    quantiser = faiss.ProductQuantizer(DIMENSIONS, DIMENSIONS // 2, 4)
    quantiser.train(descriptors)
    codebook = faiss.vector_to_array(quantiser.centroids).reshape(DIMENSIONS // 2, 16, 2)
    return replace(model, centroids=np.asarray(lists.centroids), codebook=codebook)


def _image(samples: np.ndarray) -> np.ndarray:
    """Return the whole image of mono samples, with shape (frames, pitches)."""
    return np.concatenate(list(image_chunks([samples], SETTINGS)))


def _points(pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the frames and the rows of an image's points, each with shape (points,)."""
    return features.strongest(next(blocks([pixels], 0, len(pixels))), SETTINGS)


def _patches(pixels: np.ndarray, frames: np.ndarray, rows: np.ndarray, tempo: float) -> np.ndarray:
    """Return the points' DCTs at a tempo and at unit length, with shape (points, coefficients)."""
    return unit(features.coefficients(pixels, frames, rows, np.array([tempo]), SETTINGS)[:, 0])


def _distortions(clip: np.ndarray, copy: np.ndarray, tempo: float, semitones: float) -> np.ndarray:
    """Return how a clip's patches differ from those at the same places in its copy.

    The result has shape (points, coefficients).
    """
    before, after = _image(clip), _image(copy)
    frames, rows = _points(before)
    copy_rows = rows + round(semitones / 12 * SETTINGS.pitches_per_octave)
    inside = np.minimum(frames, len(before) - frames) > SETTINGS.patch_frames / 2
    inside &= (copy_rows >= 0) & (copy_rows < SETTINGS.pitches)
    copy_frames = np.round(frames[inside] / tempo).astype(int)
    original = _patches(before, frames[inside], rows[inside], 1)
    return original - _patches(after, copy_frames, copy_rows[inside], tempo)
