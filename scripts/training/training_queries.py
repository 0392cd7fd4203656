"""Rule training_queries."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets.queries import write_queries
from timechroma.testbed.sets.training.queries import Music, queries
from timechroma.testbed.systems.libraries import SAMPLE_RATE


def main(job: Job) -> None:
    music, scenery = Music.of(*map(Corpus, job.input.music)), Scenery.read(job.input.scenery)
    numbers = range(int(job.wildcards.shard), job.params.queries, job.params.shards)
    write_queries(
        job.output.signals, job.output.truth, queries(music, scenery, numbers), SAMPLE_RATE
    )


if __name__ == "__main__":
    run(main, globals())
