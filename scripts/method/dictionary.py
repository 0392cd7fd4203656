"""Rule dictionary."""

from timechroma.analysis.settings import FingerprintSettings
from timechroma.common.files import read_arrays, write_arrays
from timechroma.experiments.reproduction.learning import learn
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    settings = FingerprintSettings(**job.params.settings)
    patches, learned = learn(read_arrays(*job.input.images), settings, job.params.seed)
    write_arrays(job.output.patches, patches.items())
    write_arrays(job.output.dictionary, learned.items())


if __name__ == "__main__":
    run(main, globals())
