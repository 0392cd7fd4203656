"""Make one batch of the training's queries, with their truth."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.testbed.sets.queries import write_queries
from timechroma.testbed.sets.training.queries import Music, queries
from timechroma.testbed.systems.libraries import SAMPLE_RATE

job = start_job(globals())
music, scenery = Music.of(*map(Corpus, job.input.music)), Scenery.read(job.input.scenery)
numbers = range(int(job.wildcards.shard), job.params.queries, job.params.shards)
write_queries(job.output.signals, job.output.truth, queries(music, scenery, numbers), SAMPLE_RATE)
