"""Rule trials."""

from timechroma.attacks.signals import pack
from timechroma.common.files import write_arrays
from timechroma.corpus.songs import Corpus
from timechroma.experiments.scoring.answers import write_answers
from timechroma.experiments.sets import lab as trials
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    corpus, options, seed = Corpus(job.input.corpus), job.params.options, job.params.seed
    songs = trials.evaluation_roles(corpus, job.params.absent)
    signals, truth = {}, {}
    for name, samples, copies in trials.batch(
        job.wildcards.batch, job.params.shards, songs, options, seed
    ):
        signals[name], truth[name] = pack(samples, job.params.sample_rate), copies
    write_arrays(job.output.signals, signals.items())
    write_answers(job.output.truth, truth)


if __name__ == "__main__":
    run(main, globals())
