"""Add the open numbers of song identification to the ablation, and make its table."""

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.orchestration.job import start_job
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.readings.changes import ablation_table
from timechroma.reproduction.readings.decisions import vary_decisions
from timechroma.scoring.tables import read_table, write_table

job = start_job(globals())
counts, settings = [read_table(job.input.counts)], Settings(**job.params.settings)
for neighbours, database in zip(job.input.neighbours, job.input.database, strict=True):
    search = Searched.read(neighbours, database, job.input.truth)
    counts += vary_decisions(search, job.params.attacks, settings)
write_table(job.output.counts, pd.concat(counts))
write_table(job.output.table, ablation_table(pd.concat(counts)))
