"""Extract one variant's fingerprints from one batch."""

from collections.abc import Iterator

import numpy as np

from timechroma.analysis.records import to_stored
from timechroma.analysis.settings import FingerprintSettings
from timechroma.attacks.signals import unpack
from timechroma.common.files import read_arrays, read_json, write_arrays
from timechroma.orchestration.job import start_job
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.robustness.excerpts import Excerpt
from timechroma.reproduction.stages.extraction import NOTHING, Extractor
from timechroma.reproduction.stages.roles import songs_in_roles, subject_of

job = start_job(globals())
load_methods()
params, learned = job.params, dict(read_arrays(*job.input.dictionary))
extract = Extractor(params.method, FingerprintSettings(**params.settings), params.choices, learned)
excerpts = {name: Excerpt(*fields) for name, fields in read_json(job.input.excerpts).items()}
wanted = songs_in_roles(job.input.songs, *params.roles)
# A database holds bytes, but the robustness experiment compares the vectors as they are.
exact = songs_in_roles(job.input.songs, params.attacked_role)


def fingerprints() -> Iterator[tuple[str, np.ndarray]]:
    """Yield each signal's name and its fingerprints, shape (points,)."""
    archives = {need: np.load(path) for need in ("samples", "image") for path in job.input[need]}
    for name in next(iter(archives.values())):
        if name not in excerpts or subject_of(name) in wanted:  # A mash-up has no excerpt.
            samples = unpack(archives["samples"][name]) if "samples" in archives else NOTHING
            energy = archives["image"][name] if "image" in archives else NOTHING
            points = extract(samples, energy, excerpts.get(name, Excerpt()).span)
            yield name, points if subject_of(name) in exact else to_stored(points)


write_arrays(job.output.fingerprints, fingerprints())
