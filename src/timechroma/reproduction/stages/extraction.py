"""Extract one method's fingerprints from signals and images."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from timechroma.analysis.image import energy_image, to_pixels
from timechroma.analysis.settings import FingerprintSettings
from timechroma.paper.methods import METHODS, WHOLE, Method, Recording

AnySettings = TypeVar("AnySettings", bound=FingerprintSettings)
NOTHING = np.empty(0, np.float32)


@dataclass(frozen=True)
class Extractor:
    """An extractor is a method with a variant's settings, choices and `learned` dictionary file."""

    name: str
    settings: FingerprintSettings
    choices: Mapping[str, float] = field(default_factory=dict)
    learned: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def method(self) -> Method:
        return METHODS[self.name]

    def __call__(
        self,
        samples: np.ndarray,
        energy: np.ndarray | None = None,
        span: tuple[float, float] = WHOLE,
    ) -> np.ndarray:
        """Return the fingerprints, shape (points,), of samples of shape (samples,).

        `energy` is their image of energies, shape (frames, rows), if it has been computed already.
        """
        needs, image = self.method.needs, NOTHING
        settings = with_learned_radius(self.settings, self.learned)
        if "image" in needs:
            energy = energy_image(samples, settings) if energy is None else energy
            image = to_pixels(energy, settings.pixel)
        recording = Recording(
            settings,
            samples if "samples" in needs else NOTHING,
            image,
            self.learned["patterns"] if "dictionary" in needs else NOTHING,
            span,
        )
        return self.method.extract(recording, **self.choices)


def with_learned_radius(settings: AnySettings, learned: Mapping[str, np.ndarray]) -> AnySettings:
    """Apply the radius that a variant has learned in order to hold the points per second."""
    factor = float(learned.get("radius_factor", 1))
    return replace(
        settings,
        peak_radius_seconds=factor * settings.peak_radius_seconds,
        peak_radius_octaves=factor * settings.peak_radius_octaves,
    )
