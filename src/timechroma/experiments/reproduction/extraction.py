"""One method's fingerprints of a batch."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest

import numpy as np

from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import FingerprintSettings
from timechroma.attacks.signals import unpack
from timechroma.paper.methods import Method, Recording

Named = Iterable[tuple[str, np.ndarray]]


def extract(
    method: Method,
    settings: FingerprintSettings,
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
        yield name or image_name, to_stored(method.extract(recording))
