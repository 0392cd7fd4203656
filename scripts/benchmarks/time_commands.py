"""Rule time_commands."""

from timechroma.corpus.songs import Corpus
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run, with_benchmarks


def main(job: Job) -> None:
    with_benchmarks()
    from benchmarks.speed import Queries, measure_all

    queries = Queries(job.input.mix, job.input.clip)
    table = measure_all(
        Corpus(job.input.corpus),
        queries,
        cache=job.params.cache,
        cores=job.threads,
        rounds=job.params.rounds,
    )
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
