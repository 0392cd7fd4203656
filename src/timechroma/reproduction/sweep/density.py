"""Hold a variant's feature points per second at the base's, by the radius of the maxima."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from timechroma.analysis.image import to_pixels
from timechroma.analysis.maxima import candidates
from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.fingerprints import fingerprint
from timechroma.reproduction.stages.extraction import with_learned_radius

Images = Iterable[tuple[str, np.ndarray]]  # Each has a name and the shape (frames, rows).
# The points per second are counted in the first seconds of this many songs.
PROBE_SECONDS, PROBE_SONGS = 20, 40
RADIUS_FACTORS, RADIUS_STEPS = (1 / 8, 8.0), 8


def points_per_second(images: Images, patterns: np.ndarray, settings: FingerprintSettings) -> float:
    """Count the feature points a second that `patterns`, shape (patterns, length), give."""
    return _density(_probes(images, settings), patterns, settings)


def hold_points(
    read_images: Callable[[], Images],
    patterns: np.ndarray,
    settings: FingerprintSettings,
    wanted: float,
) -> dict[str, np.ndarray]:
    """Find the `radius_factor` that gives `wanted` points a second, and count its `candidates`.

    The search is a bisection. A radius is whole pixels, so the best factor is only close.
    `patterns` has shape (patterns, length). The factor has shape (), and the counts (songs,).
    """
    probes, (low, high), misses = _probes(read_images(), settings), RADIUS_FACTORS, {}
    for _ in range(RADIUS_STEPS):
        factor = float(np.sqrt(low * high))
        tried = with_learned_radius(settings, {"radius_factor": np.array(factor)})
        misses[factor] = _density(probes, patterns, tried) - wanted
        low, high = (factor, high) if misses[factor] > 0 else (low, factor)
    learned = {"radius_factor": np.array(min(misses, key=lambda factor: abs(misses[factor])))}
    scaled = with_learned_radius(settings, learned)
    counts = {
        name: len(candidates(image, scaled)[0]) for name, image in _pixels(read_images(), scaled)
    }
    return learned | {"candidates": np.array([counts[name] for name in sorted(counts)])}


def _pixels(images: Images, settings: FingerprintSettings) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each song's name and its pixels, shape (frames, rows)."""
    return ((name, to_pixels(energy, settings.pixel)) for name, energy in images)


def _probes(images: Images, settings: FingerprintSettings) -> list[np.ndarray]:
    """Return the openings of the first songs' images, each of shape (frames, rows)."""
    frames = round(PROBE_SECONDS / settings.frame_seconds)
    openings = {name: image[:frames].copy() for name, image in _pixels(images, settings)}
    return [openings[name] for name in sorted(openings)[:PROBE_SONGS]]


def _density(
    images: Sequence[np.ndarray], patterns: np.ndarray, settings: FingerprintSettings
) -> float:
    """Count the points a second in images of shape (frames, rows)."""
    points = sum(len(fingerprint(image, patterns, settings)) for image in images)
    return points / sum(map(len, images)) / settings.frame_seconds
