"""Score every variant's and system's answers against the mash-ups' truth."""

import pandas as pd

from timechroma.attacks.mashups import read_truth
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.reproduction.identification.matchers import ratio_counts
from timechroma.reproduction.identification.scores import identification_table
from timechroma.scoring.tables import labelled, read_table, write_table
from timechroma.scoring.truth import Truth
from timechroma.testbed.sets.exporting import attacked_truth, truth_table
from timechroma.testbed.sets.relations import by_collection
from timechroma.testbed.systems.comparison import mashup_tables
from timechroma.testbed.systems.entries import Entries

job = start_job(globals())
corpus, snippets = Corpus(job.input.corpus), read_truth(job.input.truth)
database = {song.id for song in corpus.split(job.params.absent)[0]}
stretches = truth_table(attacked_truth(snippets, job.params.attacks), database)
truth = Truth.of(stretches, by_collection(corpus.songs))
entries = Entries.read(job.params.systems, truth, {song.id: song for song in corpus.songs})
for name, table in mashup_tables(entries, job.params.common_rate).items():
    write_table(job.output[name], table)

counts = read_table(*job.input.counts)
by_ratio = (
    labelled(identification_table(ratio_counts(rows), len(snippets)), str(name), str(label))
    for (name, label), rows in counts.groupby(["method", "label"], sort=False)
)
write_table(job.output.by_ratio, pd.concat(by_ratio))
write_table(job.output.counts, counts)
write_table(job.output.intervals, read_table(*job.input.intervals))
