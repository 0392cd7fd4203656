"""Rule fingerprint."""

from timechroma.analysis.settings import FingerprintSettings
from timechroma.common.files import read_arrays, write_arrays
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.stages.extraction import Extractor


def main(job: Job) -> None:
    load_methods()
    settings = FingerprintSettings(**job.params.settings)
    given = {need: read_arrays(path) for need, path in job.input.items()}
    learned = dict(given.pop("dictionary", ()))
    extractor = Extractor(job.wildcards.method, settings, job.params.choices, learned)
    write_arrays(job.output.fingerprints, extractor.of_batch(**given))


if __name__ == "__main__":
    run(main, globals())
