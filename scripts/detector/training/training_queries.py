"""Make one batch of the training's queries, with their truth."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.testbed.sets.queries import DETECTOR_RATE, write_queries
from timechroma.testbed.sets.training.queries import Music, queries

job = start_job(globals())
music, scenery = Music.of(*map(Corpus, job.input.music)), Scenery.read(job.input.scenery)
numbers = range(int(job.wildcards.shard), job.params.queries, job.params.shards)
write_queries(job.output.signals, job.output.truth, queries(music, scenery, numbers), DETECTOR_RATE)
