"""Rule trials."""

from timechroma.experiments import trials
from timechroma.experiments.answers import write_answers
from timechroma.experiments.corpus import Corpus
from timechroma.experiments.signals import pack
from timechroma.files import write_arrays
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    corpus, options, seed = Corpus(job.input.corpus), job.params.options, job.params.seed
    songs = trials.evaluation_roles(corpus, job.params.absent)
    subject, shard = job.wildcards.batch.split("-")
    signals, truth = {}, {}
    if subject == "mixes":
        for name, (mix, copies) in trials.mixes(corpus, songs, options["snippets"], seed).items():
            signals[name], truth[name] = pack(mix, job.params.sample_rate), copies
    else:
        for trial in list(trials.clip_trials(songs, options, seed))[
            int(shard) :: job.params.shards
        ]:
            clip, copy = trials.perform(corpus, trial, seed)
            signals[trial.name], truth[trial.name] = pack(clip, job.params.sample_rate), [copy]
    write_arrays(job.output.signals, signals.items())
    write_answers(job.output.truth, truth)


if __name__ == "__main__":
    run(main, globals())
