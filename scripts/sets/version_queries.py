"""Rule version_queries."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets import versions
from timechroma.testbed.sets.queries import write_queries


def main(job: Job) -> None:
    masters, scenery = Corpus(job.input.masters).songs, Scenery.read(job.input.scenery)
    share = slice(int(job.wildcards.batch.split("-")[1]), None, job.params.shards)
    queries = versions.queries(masters, scenery, share)
    write_queries(job.output.signals, job.output.truth, queries)


if __name__ == "__main__":
    run(main, globals())
