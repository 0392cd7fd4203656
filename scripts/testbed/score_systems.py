"""Compute every measure of every system on one test set."""

import shutil

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import write_table
from timechroma.testbed.sets.exporting import credits
from timechroma.testbed.systems.comparison import benchmark_tables, blind_tables
from timechroma.testbed.systems.entries import Entries

job = start_job(globals())
entries = Entries.of_test_set(job.params.systems, job.input)
if job.params.is_blind:
    titles = credits(map(Corpus, job.input.music))["title"]
    tables = blind_tables(entries, job.params.common_rate, job.params.systems, titles)
else:
    tables = benchmark_tables(entries, job.params.common_rate)
for name, table in tables.items():
    write_table(job.output[name], table)
for manifest in job.input.manifest:
    shutil.copyfile(manifest, *job.output.manifest)
