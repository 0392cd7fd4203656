"""Make one batch of the training's queries, with their truth."""

from itertools import chain

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.testbed.sets.queries import DETECTOR_RATE, write_queries
from timechroma.testbed.sets.training.queries import Music, absent_queries, queries

job = start_job(globals())
music, scenery = Music.of(*map(Corpus, job.input.music)), Scenery.read(job.input.scenery)
shard = slice(int(job.wildcards.shard), None, job.params.shards)
batch = chain(
    queries(music, scenery, range(job.params.queries)[shard]), absent_queries(music, scenery, shard)
)
write_queries(job.output.signals, job.output.truth, batch, DETECTOR_RATE)
