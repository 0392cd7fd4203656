"""Compute every measure of every system on one test set."""

import shutil

from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import write_table
from timechroma.testbed.systems.comparison import benchmark_tables
from timechroma.testbed.systems.entries import Entries

job = start_job(globals())
entries = Entries.of_test_set(job.params.systems, job.input)
for name, table in benchmark_tables(entries, job.params.common_rate).items():
    write_table(job.output[name], table)
for manifest in job.input.manifest:
    shutil.copyfile(manifest, *job.output.manifest)
