"""Measure speed and size, as ratios to baselines that are timed in the same job."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.scoring.tables import write_table
from timechroma.testbed.sets.roles import evaluation_roles

job = start_job(globals())
with_benchmarks()
from benchmarks.speed import Queries, measure_all

corpus = Corpus(job.input.corpus)
table = measure_all(
    corpus,
    Queries(*(job.input[name] for name in Queries._fields)),
    indexed=evaluation_roles(corpus, job.params.absent).indexed,
    cache=job.params.cache,
    cores=job.threads,
    rounds=job.params.rounds,
)
write_table(job.output.table, table)
