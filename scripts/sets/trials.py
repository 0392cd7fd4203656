"""Rule trials."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets import lab
from timechroma.testbed.sets.queries import write_queries
from timechroma.testbed.sets.roles import evaluation_roles


def main(job: Job) -> None:
    songs, params = evaluation_roles(Corpus(job.input.corpus), job.params.absent), job.params
    queries = lab.batch(job.wildcards.batch, params.shards, songs, params.options, params.seed)
    write_queries(job.output.signals, job.output.truth, queries)


if __name__ == "__main__":
    run(main, globals())
