"""Rule fingerprint."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from timechroma.experiments.signals import unpack
from timechroma.files import read_arrays, write_arrays
from timechroma.methods import METHODS, Recording
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.plugins import load_methods
from timechroma.records import to_stored
from timechroma.settings import FingerprintSettings


def fingerprints(job: Job) -> Iterator[tuple[str, np.ndarray]]:
    def given(need: str) -> Iterator[tuple[str, np.ndarray]]:
        return read_arrays(path) if (path := job.input.get(need)) else iter(())

    settings = FingerprintSettings(**job.params.settings)
    nothing = np.empty(0, np.float32)
    dictionary = dict(given("dictionary")).get("patterns", nothing)
    for (name, signal), (image_name, image) in zip_longest(
        given("samples"), given("image"), fillvalue=("", nothing)
    ):
        recording = Recording(settings, unpack(signal), image, dictionary)
        yield name or image_name, to_stored(METHODS[job.wildcards.method].extract(recording))


def main(job: Job) -> None:
    load_methods()
    write_arrays(job.output.fingerprints, fingerprints(job))


if __name__ == "__main__":
    run(main, globals())
