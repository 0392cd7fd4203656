"""Write the files whose search is timed."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.testbed.sets.roles import evaluation_roles

job = start_job(globals())
with_benchmarks()
from benchmarks import queries

songs, seed = evaluation_roles(Corpus(job.input.corpus), job.params.absent), job.params.seed
truth = queries.write_mashup(songs, job.params.snippets, seed, job.output.mix)
queries.write_clip(job.output.mix, truth[1].query_start, job.output.clip)
few = queries.few_songs(songs.indexed)
snippets = min(job.params.snippets, queries.SHORT_MIX_SNIPPETS)
queries.write_mashup(songs._replace(indexed=few), snippets, seed, job.output.short_mix)
queries.write_joined(queries.few_songs(songs.absent), queries.ABSENT_SECONDS, job.output.absent)
queries.write_joined(few, queries.WHOLE_SECONDS, job.output.whole)
