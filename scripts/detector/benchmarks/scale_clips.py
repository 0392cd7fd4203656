"""Make one batch of the clips that are searched in libraries of every size."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.testbed.sets.queries import DETECTOR_RATE, write_queries
from timechroma.testbed.sets.roles import evaluation_roles

job = start_job(globals())
with_benchmarks()
from benchmarks import queries

songs = evaluation_roles(Corpus(job.input.corpus), job.params.absent)
share = slice(int(job.wildcards.shard), None, job.params.shards)
scenery = Scenery.read(job.input.scenery)
clips = queries.clips(songs, scenery, job.params.clips, job.params.seed, share)
write_queries(job.output.signals, job.output.truth, clips, DETECTOR_RATE)
