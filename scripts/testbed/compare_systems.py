"""Rule compare_systems."""

import pandas as pd

from timechroma.experiments.scoring.sheets import read_truth
from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.systems import entries as comparison
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    truth = read_truth(job.input.truth)
    entries = [comparison.Entry.read(name, own, truth) for name, own in job.params.systems.items()]
    table = pd.concat(comparison.identification_table(own, truth) for own in entries)
    write_table(job.output.identification, table)
    write_table(job.output.systems, comparison.systems_table(entries, truth, table))
    write_table(
        job.output.answers, pd.concat(comparison.answers_table(own, truth) for own in entries)
    )


if __name__ == "__main__":
    run(main, globals())
