"""Rule blind_queries."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets import blind
from timechroma.testbed.sets.queries import write_queries


def main(job: Job) -> None:
    share = slice(int(job.wildcards.batch.split("-")[1]), None, job.params.shards)
    queries = blind.queries(Corpus(job.input.music).songs, Scenery.read(job.input.scenery), share)
    write_queries(job.output.signals, job.output.truth, queries)


if __name__ == "__main__":
    run(main, globals())
