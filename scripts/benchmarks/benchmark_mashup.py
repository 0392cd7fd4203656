"""Rule benchmark_mashup."""

from timechroma.corpus.songs import Corpus
from timechroma.experiments.sets.roles import evaluation_roles
from timechroma.orchestration.job import Job, run, with_benchmarks


def main(job: Job) -> None:
    with_benchmarks()
    from benchmarks import queries

    songs, seed = evaluation_roles(Corpus(job.input.corpus), job.params.absent), job.params.seed
    truth = queries.write_mashup(songs, job.params.snippets, seed, job.output.mix)
    queries.write_clip(job.output.mix, truth[1].query_start, job.output.clip)


if __name__ == "__main__":
    run(main, globals())
