"""Rule time_commands."""

import sys

from timechroma.corpus.songs import Corpus
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.config import WORKFLOW_ROOT
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    sys.path.insert(0, str(WORKFLOW_ROOT))  # benchmarks/ is no part of the package
    from benchmarks.speed import measure_all

    table = measure_all(Corpus(job.input.corpus), **job.params.options, cores=job.threads)
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
