"""Learning a run's dictionaries, and counting the candidates in its songs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from timechroma.analysis.image import convert
from timechroma.analysis.maxima import candidates
from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.dictionary import cluster, sample_patches
from timechroma.paper.fingerprints import fingerprint
from timechroma.reproduction.stages.extraction import with_learned_radius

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

    That holds the `patterns`, and patterns@METHOD for each of the methods' `readings`. Beside
    each, `members` counts each song's patches in each cluster. Given `points_per_second`, it also
    holds the factor on the maxima's radius that yields so many.
    """
    forms = {"": settings} | {f"@{name}": replace(settings, **o) for name, o in readings.items()}
    patches: dict[str, Arrays] = {suffix: {} for suffix in forms}
    probes = {}
    for name, image in images:
        for suffix, form in forms.items():
            pixels = convert(image, settings.pixel, form.pixel)
            patches[suffix][name] = sample_patches(pixels, form, seed=seed)
        probes[name] = image[: round(PROBE_SECONDS / settings.frame_seconds)].copy()
    # Sorted, so that the order is the same for any number of shards.
    names, learned = sorted(probes), {}  # type: list[str], Arrays
    for suffix, form in forms.items():
        by_song = [patches[suffix][name] for name in names]
        clusters = cluster(np.concatenate(by_song), form, seed=seed)
        members = np.zeros((len(names), form.patterns), int)
        songs = np.repeat(np.arange(len(names)), [len(own) for own in by_song])
        np.add.at(members, (songs, clusters.labels), 1)
        learned |= {f"patterns{suffix}": clusters.patterns, f"members{suffix}": members}
    probed = [probes[name] for name in names[:PROBE_SONGS]]
    if points_per_second:
        factor = radius_factor(probed, learned["patterns"], settings, points_per_second)
        learned["radius_factor"] = np.array(factor)
    held = with_learned_radius(settings, learned)
    learned["points_per_second"] = np.array(density(probed, learned["patterns"], held))
    return {name: patches[""][name] for name in names}, learned


def count_candidates(
    images: Iterable[tuple[str, np.ndarray]], settings: FingerprintSettings
) -> Arrays:
    """Each song's `candidates` and `seconds`, in the order of the songs' names."""
    counts = sorted(
        (name, len(candidates(image, settings)[0]), len(image) * settings.frame_seconds)
        for name, image in images
    )
    _, found, seconds = zip(*counts, strict=True)
    return {"candidates": np.array(found), "seconds": np.array(seconds)}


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
