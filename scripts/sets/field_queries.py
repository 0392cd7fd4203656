"""Rule field_queries."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets import field
from timechroma.testbed.sets.queries import write_queries
from timechroma.testbed.sets.roles import SETS, evaluation_roles, part_of


def main(job: Job) -> None:
    options, shard = job.params.options, int(job.wildcards.batch.split("-")[1])
    songs = evaluation_roles(Corpus(job.input.corpus), job.params.absent)
    part, scenery = part_of(songs, SETS[options["part"]]), Scenery.read(job.input.scenery)
    share = slice(shard, None, job.params.shards)
    queries = field.queries(part, scenery, options, job.params.seed, share)
    write_queries(job.output.signals, job.output.truth, queries)


if __name__ == "__main__":
    run(main, globals())
