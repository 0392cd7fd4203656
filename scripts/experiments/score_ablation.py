"""Rule score_ablation."""

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.common.files import read_arrays, read_json
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.readings.changes import ablation_table
from timechroma.reproduction.readings.decisions import vary_decisions
from timechroma.scoring.tables import read_table, write_table


def main(job: Job) -> None:
    counts, settings = [read_table(job.input.counts)], Settings(**job.params.settings)
    for neighbours, database in zip(job.input.neighbours, job.input.database, strict=True):
        names, mashup = read_json(database)["songs"], read_truth(job.input.mashup)
        search = Searched(dict(read_arrays(neighbours)), names, mashup)
        counts += vary_decisions(search, job.params.attacks, settings)
    write_table(job.output.counts, pd.concat(counts))
    write_table(job.output.table, ablation_table(pd.concat(counts)))


if __name__ == "__main__":
    run(main, globals())
