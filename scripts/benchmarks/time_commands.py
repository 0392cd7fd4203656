"""Rule time_commands."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run, with_benchmarks
from timechroma.scoring.tables import write_table
from timechroma.testbed.sets.roles import evaluation_roles


def main(job: Job) -> None:
    with_benchmarks()
    from benchmarks.speed import Queries, measure_all

    corpus = Corpus(job.input.corpus)
    table = measure_all(
        corpus,
        Queries(*(job.input[name] for name in Queries._fields)),
        indexed=evaluation_roles(corpus, job.params.absent).indexed,
        cache=job.params.cache,
        cores=job.threads,
        rounds=job.params.rounds,
    )
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
