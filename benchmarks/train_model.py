"""Learn the detector's model from the calibration songs alone.

The projection keeps the directions in which patches differ most from each other and least from
their own attacked copies, and whitens them. Libraries keep the model that they were made with.

Usage: python benchmarks/train_model.py results/paper/work/corpus.json OUT.npz
"""

import sys
from dataclasses import replace
from pathlib import Path

import faiss
import numpy as np
import scipy.linalg

from timechroma.analysis.patches import unit
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.signals import pack, unpack
from timechroma.common.seeds import generator
from timechroma.corpus.songs import Corpus
from timechroma.detector.extraction import features
from timechroma.detector.extraction.image import blocks, image_chunks
from timechroma.detector.extraction.model import DetectorSettings, Model
from timechroma.experiments.evaluation.roles import roles

SETTINGS = DetectorSettings()
DIMENSIONS, LISTS, RIDGE = 64, 4096, 0.01
CLIP_SECONDS, LONGEST_SECONDS = 10, 300
ATTACKS = (
    "tempo_0.6 atempo_1.5 tempo_1.9 pitch_5 pitch_-7 pitch_11 speed_0.55 speed_1.8 noise_0 eq_40 "
    "noise_10+mp3_32 reverb_0.8+noise_10 speech_0"
)


def image(samples: np.ndarray) -> np.ndarray:
    audio = unpack(pack(samples, SETTINGS.sample_rate))
    return np.concatenate(list(image_chunks([audio], SETTINGS)))


def points(pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    block = next(blocks([pixels], 0, len(pixels)))
    return features.strongest(block, SETTINGS)


def patches(pixels: np.ndarray, frames: np.ndarray, rows: np.ndarray, tempo: float) -> np.ndarray:
    return unit(features.coefficients(pixels, frames, rows, np.array([tempo]), SETTINGS)[:, 0])


def distortions(clip: np.ndarray, attack: Attack, random: np.random.Generator) -> np.ndarray:
    """How the patches of a clip's points differ from those at the same places after an attack."""
    before, after = image(clip), image(attack.apply(clip, random))
    frames, rows = points(before)
    moved = rows + round(attack.semitones / 12 * SETTINGS.pitches_per_octave)
    inside = np.minimum(frames, len(before) - frames) > SETTINGS.patch_frames / 2
    inside &= (moved >= 0) & (moved < SETTINGS.pitches)
    later = np.round(frames[inside] / attack.tempo).astype(int)
    original = patches(before, frames[inside], rows[inside], 1)
    return original - patches(after, later, moved[inside], attack.tempo)


def main() -> None:
    corpus = Corpus(sys.argv[1])
    whole, differences = [], []
    for song in roles(corpus.songs).calibration:
        pixels = image(song.read(0, LONGEST_SECONDS))
        # Other tempos stand in for more music than there is.
        whole += [patches(pixels, *points(pixels), tempo) for tempo in (0.7, 1, 1.4)]
        for name in ATTACKS.split():
            random, attack = generator(0, "model", song.id, name), Attack.parse(name)
            clip = song.excerpt(CLIP_SECONDS, random)[1]
            differences.append(distortions(clip, attack, random))
    everything, difference = np.concatenate(whole), np.concatenate(differences)
    noise = difference.T.astype(float) @ difference / len(difference)
    noise += RIDGE * np.trace(noise) / len(noise) * np.eye(len(noise))
    gains, directions = scipy.linalg.eigh(np.cov(everything.T), noise)
    projection = (directions / np.sqrt(gains))[:, ::-1][:, :DIMENSIONS].astype(np.float32)
    model = Model(SETTINGS, projection, everything.mean(axis=0) @ projection, *np.empty((2, 0)))

    descriptors = features.describe(everything, model)
    lists = faiss.Kmeans(DIMENSIONS, LISTS, niter=10, seed=0)
    lists.train(descriptors)
    quantiser = faiss.ProductQuantizer(DIMENSIONS, DIMENSIONS // 2, 4)
    quantiser.train(descriptors)
    codebook = faiss.vector_to_array(quantiser.centroids).reshape(DIMENSIONS // 2, 16, 2)
    model = replace(model, centroids=np.asarray(lists.centroids), codebook=codebook)
    Path(sys.argv[2]).write_bytes(model.to_bytes())


if __name__ == "__main__":
    main()
