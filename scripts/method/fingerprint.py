"""Rule fingerprint."""

from timechroma.analysis.settings import FingerprintSettings
from timechroma.common.files import read_arrays, write_arrays
from timechroma.experiments.reproduction.extraction import extract
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.plugins import load_methods
from timechroma.paper.methods import METHODS


def main(job: Job) -> None:
    load_methods()
    method, settings = METHODS[job.wildcards.method], FingerprintSettings(**job.params.settings)
    given = {need: read_arrays(path) for need, path in job.input.items()}
    write_arrays(job.output.fingerprints, extract(method, settings, job.params.choices, **given))


if __name__ == "__main__":
    run(main, globals())
