"""Rule scale_clips."""

from timechroma.attacks.scenes import Scenery
from timechroma.attacks.signals import pack
from timechroma.common.files import write_arrays
from timechroma.corpus.songs import Corpus
from timechroma.experiments.evaluation.trials import evaluation_roles
from timechroma.experiments.scoring.answers import write_answers
from timechroma.orchestration.job import Job, run, with_benchmarks


def main(job: Job) -> None:
    with_benchmarks()
    from benchmarks import queries, scale

    songs = evaluation_roles(Corpus(job.input.corpus), job.params.absent)
    scenery, share = (
        Scenery.read(job.input.scenery),
        slice(int(job.wildcards.shard), None, job.params.shards),
    )
    signals, truth = {}, {}
    for name, samples, copies in queries.clips(
        songs, scenery, job.params.options, job.params.seed, share
    ):
        signals[name], truth[name] = pack(samples, scale.SAMPLE_RATE), copies
    write_arrays(job.output.signals, signals.items())
    write_answers(job.output.truth, truth)


if __name__ == "__main__":
    run(main, globals())
