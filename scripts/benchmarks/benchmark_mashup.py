"""Rule benchmark_mashup."""

from timechroma.corpus.songs import Corpus
from timechroma.experiments.evaluation.roles import Roles
from timechroma.experiments.evaluation.trials import evaluation_roles
from timechroma.orchestration.job import Job, run, with_benchmarks


def main(job: Job) -> None:
    with_benchmarks()
    from benchmarks import queries

    corpus, seed = Corpus(job.input.corpus), job.params.seed
    songs, few = evaluation_roles(corpus, job.params.absent), queries.few_songs(corpus.songs)
    truth = queries.write_mashup(songs, job.params.snippets, seed, job.output.mix)
    queries.write_clip(job.output.mix, truth[1].query_start, job.output.clip)
    queries.write_mashup(Roles([], few, few), queries.FEW_SNIPPETS, seed, job.output.short_mix)


if __name__ == "__main__":
    run(main, globals())
