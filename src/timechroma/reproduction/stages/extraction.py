"""From signals and images to one method's fingerprints."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import TypeVar

import numpy as np

from timechroma.analysis.image import convert, time_chroma
from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import FingerprintSettings
from timechroma.attacks.signals import unpack
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.methods import METHODS, Method, Recording

Named = Iterable[tuple[str, np.ndarray]]
AnySettings = TypeVar("AnySettings", bound=FingerprintSettings)
NOTHING = np.empty(0, np.float32)
TIMING_ROUNDS = 7


@dataclass(frozen=True)
class Extractor:
    """A method, ready to run. `settings` are the config's, and `learned` is dictionary.npz."""

    name: str
    settings: FingerprintSettings
    choices: Mapping[str, float] = field(default_factory=dict)
    learned: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def method(self) -> Method:
        return METHODS[self.name]

    @property
    def patterns(self) -> np.ndarray:
        return self.learned.get(f"patterns@{self.name}", self.learned.get("patterns", NOTHING))

    def __call__(self, samples: np.ndarray, image: np.ndarray | None = None) -> np.ndarray:
        """`image` is that of the config's settings, which all methods share."""
        needs = self.method.needs
        own = replace(with_learned_radius(self.settings, self.learned), **self.method.reading)
        if "image" not in needs:
            image = NOTHING
        elif image is None:
            image = time_chroma(samples, own)
        else:
            image = convert(image, self.settings.pixel, own.pixel)
        recording = Recording(
            own,
            samples if "samples" in needs else NOTHING,
            image,
            self.patterns if "dictionary" in needs else NOTHING,
        )
        return self.method.extract(recording, **self.choices)

    def of_batch(self, samples: Named = (), image: Named = ()) -> Iterator[tuple[str, np.ndarray]]:
        """Fingerprints as they are stored, from the archives that the method `needs`."""
        for (name, signal), (image_name, pixels) in zip_longest(
            samples, image, fillvalue=("", NOTHING)
        ):
            yield name or image_name, to_stored(self(unpack(signal), pixels))


def with_learned_radius(settings: AnySettings, learned: Mapping[str, np.ndarray]) -> AnySettings:
    """A sweep's point that holds the points per second fixed learns the radius that does so."""
    factor = float(learned.get("radius_factor", 1))
    return replace(
        settings,
        peak_radius_seconds=factor * settings.peak_radius_seconds,
        peak_radius_octaves=factor * settings.peak_radius_octaves,
    )


def extraction_costs(
    samples: np.ndarray, forms: Sequence[tuple[np.ndarray, FingerprintSettings]]
) -> list[float]:
    """Core-seconds from an hour of audio to fingerprints, for each dictionary and its settings.

    The forms take turns, so that a change in the machine's load hardly moves their ratio.
    """
    least = [math.inf] * len(forms)
    for _ in range(TIMING_ROUNDS):
        for number, (patterns, settings) in enumerate(forms):
            start = time.process_time()
            fingerprint(time_chroma(samples, settings), patterns, settings)
            spent = (time.process_time() - start) * settings.sample_rate / len(samples)
            least[number] = min(least[number], 3600 * spent)
    return least
