"""Rule performance_queries."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets import performances
from timechroma.testbed.sets.queries import write_queries


def main(job: Job) -> None:
    songs = Corpus(job.input.performances).songs
    queries = performances.queries(songs, job.params.clips, job.params.seed)
    write_queries(job.output.signals, job.output.truth, queries)


if __name__ == "__main__":
    run(main, globals())
