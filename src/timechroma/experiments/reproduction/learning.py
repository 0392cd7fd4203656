"""Learning a run's dictionaries, and counting the candidates on the way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from timechroma.analysis.image import convert
from timechroma.analysis.maxima import candidates
from timechroma.analysis.settings import FingerprintSettings
from timechroma.experiments.reproduction.extraction import with_learned_radius
from timechroma.paper.dictionary import cluster, sample_patches
from timechroma.paper.fingerprints import fingerprint

Arrays = dict[str, np.ndarray]
# The points per second are counted in so much of each song.
PROBE_SECONDS, PROBE_SONGS = 20, 40
RADIUS_FACTORS, RADIUS_STEPS = (1 / 8, 8.0), 8


def learn(
    images: Iterable[tuple[str, np.ndarray]],
    settings: FingerprintSettings,
    seed: int,
    readings: Mapping[str, Mapping[str, Any]],
    points_per_second: float | None = None,
) -> tuple[Arrays, Arrays]:
    """Each song's sampled patches, and the content of dictionary.npz.

    That holds the `patterns`, and patterns@METHOD for each of the methods' `readings`. Given
    `points_per_second`, it also holds the factor on the maxima's radius that yields so many.
    """
    forms = {"patterns": settings}
    forms |= {f"patterns@{name}": replace(settings, **own) for name, own in readings.items()}
    patches: dict[str, Arrays] = {key: {} for key in forms}
    probes, maxima, frames = {}, 0, 0
    for name, image in images:
        for key, form in forms.items():
            pixels = convert(image, settings.pixel, form.pixel)
            patches[key][name] = sample_patches(pixels, form, seed=seed)
        probes[name] = image[: round(PROBE_SECONDS / settings.frame_seconds)].copy()
        maxima += len(candidates(image, settings)[0])
        frames += len(image)
    names = sorted(probes)  # the same order for any number of shards
    learned = {
        key: cluster(np.concatenate([patches[key][name] for name in names]), form, seed=seed)
        for key, form in forms.items()
    }
    learned |= {
        "candidates": np.array(maxima),
        "seconds": np.array(frames * settings.frame_seconds),
    }
    probed = [probes[name] for name in names[:PROBE_SONGS]]
    if points_per_second:
        factor = radius_factor(probed, learned["patterns"], settings, points_per_second)
        learned["radius_factor"] = np.array(factor)
    held = with_learned_radius(settings, learned)
    learned["points_per_second"] = np.array(density(probed, learned["patterns"], held))
    return {name: patches["patterns"][name] for name in names}, learned


def density(
    images: Sequence[np.ndarray], patterns: np.ndarray, settings: FingerprintSettings
) -> float:
    points = sum(len(fingerprint(image, patterns, settings)) for image in images)
    return points / sum(map(len, images)) / settings.frame_seconds


def radius_factor(
    images: Sequence[np.ndarray], patterns: np.ndarray, settings: FingerprintSettings, wanted: float
) -> float:
    """By bisection. A radius is whole pixels, so the best of the factors tried is only close."""
    (low, high), misses = RADIUS_FACTORS, {}
    for _ in range(RADIUS_STEPS):
        factor = float(np.sqrt(low * high))
        tried = with_learned_radius(settings, {"radius_factor": np.array(factor)})
        misses[factor] = density(images, patterns, tried) - wanted
        low, high = (factor, high) if misses[factor] > 0 else (low, factor)
    return min(misses, key=lambda factor: abs(misses[factor]))
