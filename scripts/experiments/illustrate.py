"""Rule illustrate."""

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.attacks.signals import attacked_signals, unpack
from timechroma.common.files import read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.experiments.reproduction import illustrations
from timechroma.experiments.reproduction.robustness import Tolerances
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run

EXAMPLE_SECONDS = 8


def main(job: Job) -> None:
    settings, seed, attack = Settings(**job.params.settings), job.params.seed, job.params.attack
    dictionary = dict(read_arrays(job.input.dictionary))["patterns"]
    write_table(job.output.filters, illustrations.filters())
    write_table(job.output.patterns, illustrations.patterns(dictionary, settings))

    corpus = Corpus(job.input.corpus)
    clip = corpus.songs[0].clip(EXAMPLE_SECONDS, seed)
    (_, before), (_, after) = attacked_signals(
        clip, "example", [ORIGINAL, attack], seed=seed, sample_rate=settings.sample_rate
    )
    images, points = illustrations.example(
        unpack(before),
        unpack(after),
        attack,
        dictionary,
        settings,
        Tolerances(**job.params.scoring),
    )
    write_table(job.output.images, images)
    write_table(job.output.points, points)


if __name__ == "__main__":
    run(main, globals())
