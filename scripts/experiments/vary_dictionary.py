"""Rule vary_dictionary."""

from timechroma.common.files import read_arrays
from timechroma.experiments.reproduction.dictionary_stability import stability
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    dictionary = dict(read_arrays(job.input.dictionary))["patterns"]
    patches = [patches for _, patches in read_arrays(job.input.patches)]
    write_table(
        job.output.table, stability(patches, dictionary, job.params.seed, job.params.subsets)
    )


if __name__ == "__main__":
    run(main, globals())
