"""Rule benchmark_mashup."""

from timechroma.corpus.songs import Corpus
from timechroma.experiments.evaluation.trials import evaluation_roles
from timechroma.orchestration.job import Job, run, with_benchmarks


def main(job: Job) -> None:
    with_benchmarks()
    from benchmarks.queries import write_mashup

    songs = evaluation_roles(Corpus(job.input.corpus), job.params.absent)
    write_mashup(songs, job.params.snippets, job.params.seed, job.output.mix, job.output.clip)


if __name__ == "__main__":
    run(main, globals())
