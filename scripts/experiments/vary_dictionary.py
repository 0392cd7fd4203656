"""Rule vary_dictionary."""

from timechroma.analysis.settings import FingerprintSettings
from timechroma.common.files import read_arrays
from timechroma.experiments.reproduction.parameters.dictionary_stability import stability
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    dictionary = dict(read_arrays(job.input.dictionary))["patterns"]
    patches = [patches for _, patches in read_arrays(job.input.patches)]
    settings = FingerprintSettings(**job.params.settings)
    table = stability(patches, dictionary, settings, job.params.seed, job.params.subsets)
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
