"""One method's fingerprints of a batch."""

import time
import timeit
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest

import numpy as np

from timechroma.analysis.image import time_chroma
from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import FingerprintSettings
from timechroma.attacks.signals import unpack
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.methods import Method, Recording

Named = Iterable[tuple[str, np.ndarray]]


def extract(
    method: Method,
    settings: FingerprintSettings,
    choices: Mapping[str, float],
    samples: Named = (),
    image: Named = (),
    dictionary: Named = (),
) -> Iterator[tuple[str, np.ndarray]]:
    """Fingerprints as they are stored, from the archives that the method `needs`."""
    nothing = np.empty(0, np.float32)
    patterns = dict(dictionary).get("patterns", nothing)
    for (name, signal), (image_name, pixels) in zip_longest(
        samples, image, fillvalue=("", nothing)
    ):
        recording = Recording(settings, unpack(signal), pixels, patterns)
        yield name or image_name, to_stored(method.extract(recording, **choices))


def extraction_cost(
    samples: np.ndarray, patterns: np.ndarray, settings: FingerprintSettings
) -> float:
    """Core-seconds from an hour of audio to the paper's fingerprints; the least of three tries."""

    def extract_once() -> None:
        fingerprint(time_chroma(samples, settings), patterns, settings)

    seconds = min(timeit.repeat(extract_once, timer=time.process_time, repeat=3, number=1))
    return 3600 * seconds * settings.sample_rate / len(samples)
