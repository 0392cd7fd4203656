"""Compute the tables behind the figures that show the method at work."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from timechroma.analysis.image import filter_gain, time_chroma
from timechroma.analysis.settings import FingerprintSettings, Settings
from timechroma.attacks.catalogue import Attack
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.matching import match
from timechroma.reproduction.robustness.matches import Tolerances, in_place

# This share of a clip is hidden at each end. Patches there hold the cut, and match too easily.
HIDDEN_SHARE = 0.2


def filters() -> pd.DataFrame:
    """Tabulate figure 1's example of 12 filters an octave, over three octaves from 37.5 Hz."""
    pitch, distance = np.array(list(product(range(37), np.linspace(-0.75, 0.75, 25)))).T
    hertz = 37.5 * 2 ** ((pitch + distance) / 12)
    return pd.DataFrame({"pitch": pitch, "hertz": hertz, "gain": filter_gain(distance)})


def patterns(dictionary: np.ndarray, settings: FingerprintSettings) -> pd.DataFrame:
    """Tabulate the DCT coefficients of `dictionary`, shape (patterns, length).

    The DC value is 0, if the orders begin there.
    """
    shape = (len(dictionary), settings.time_coefficients, settings.chroma_coefficients)
    pattern, time_order, chroma_order = np.indices(shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "pattern": pattern + 1,
            "time_order": time_order + settings.first_order,
            "chroma_order": chroma_order + settings.first_order,
            "coefficient": np.pad(dictionary, ((0, 0), (1 - settings.first_order, 0)))
            .ravel()
            .round(5),
            "seconds": settings.pattern_seconds,
            "octaves": settings.patch_octaves,
        }
    )


def clusters(members: np.ndarray) -> pd.DataFrame:
    """Tabulate the clusters from each song's count of patches, shape (songs, patterns)."""
    patches = members.sum(axis=0)
    return pd.DataFrame(
        {
            "pattern": np.arange(1, len(patches) + 1),
            "patches": patches,
            "songs": (members > 0).sum(axis=0),
            "largest_song_percent": 100 * members.max(axis=0) / np.maximum(patches, 1),
        }
    )


def example(
    before: np.ndarray,
    after: np.ndarray,
    attack: str,
    dictionary: np.ndarray,
    settings: Settings,
    tolerances: Tolerances,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate the middle of a clip and of its attacked copy: their images, and their points.

    `before` and `after` are mono at `settings.sample_rate`, shape (samples,). The images are grey
    levels, with a column for each of their rows.
    """
    images = {
        name: time_chroma(samples, settings, sample_rate=settings.sample_rate)
        for name, samples in (("original", before), (attack, after))
    }
    original, attacked = (fingerprint(image, dictionary, settings) for image in images.values())
    source, copy = match(original, attacked, ratio=settings.angle_ratio)
    correct = in_place(original[source], attacked[copy], Attack.parse(attack), settings, tolerances)
    starts = [round(HIDDEN_SHARE * len(image)) for image in images.values()]
    images = {
        name: image[margin : len(image) - margin]
        for (name, image), margin in zip(images.items(), starts, strict=True)
    }
    visible = []
    for fingerprints, start, image in zip(
        (original, attacked), starts, images.values(), strict=True
    ):
        fingerprints["time"] -= start * settings.frame_seconds
        visible.append(
            (fingerprints["time"] >= 0)
            & (fingerprints["time"] < len(image) * settings.frame_seconds)
        )
    correct &= visible[0][source] & visible[1][copy]
    greys, points = [], []
    for (name, image), fingerprints, paired, is_visible in zip(
        images.items(), (original, attacked), (source[correct], copy[correct]), visible, strict=True
    ):
        grey = np.round(99 * np.sqrt(image / max(image.max(), 1e-12))).astype(int)
        frames = pd.DataFrame(
            {"attack": name, "time": np.arange(len(grey)) * settings.frame_seconds}
        )
        greys.append(frames.join(pd.DataFrame(grey).add_prefix("row_")))
        pair = np.full(len(fingerprints), np.nan)
        pair[paired] = np.arange(len(paired))
        points.append(
            pd.DataFrame(
                {
                    "attack": name,
                    "time": fingerprints["time"],
                    "row": fingerprints["row"],
                    "pair": pair,
                }
            )[is_visible]
        )
    return pd.concat(greys), pd.concat(points)


def typical(
    examples: Iterable[tuple[pd.DataFrame, pd.DataFrame]],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the example with the median number of matched points."""
    ranked = sorted(examples, key=lambda example: example[1]["pair"].count())
    return ranked[len(ranked) // 2]
