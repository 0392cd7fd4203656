"""Rule illustrate."""

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.attacks.signals import attacked_signals, unpack
from timechroma.common.files import read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.anatomy import examples as illustrations
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.scoring.tables import write_table

EXAMPLE_SECONDS, EXAMPLE_SONGS = 12, 7


def main(job: Job) -> None:
    settings, seed, attack = Settings(**job.params.settings), job.params.seed, job.params.attack
    learned = dict(read_arrays(job.input.dictionary))
    dictionary = learned["patterns"]
    write_table(job.output.filters, illustrations.filters())
    write_table(job.output.patterns, illustrations.patterns(dictionary, settings))
    clusters = [
        illustrations.clusters(members).assign(method=name.partition("@")[2] or "proposed")
        for name, members in learned.items()
        if name.startswith("members")
    ]
    write_table(job.output.clusters, pd.concat(clusters))

    examples, tolerances = [], Tolerances(**job.params.scoring)
    for song in Corpus(job.input.corpus).songs[:EXAMPLE_SONGS]:
        clip = song.clip(EXAMPLE_SECONDS, seed)
        (_, before), (_, after) = attacked_signals(
            clip, "example", [ORIGINAL, attack], seed=seed, sample_rate=settings.sample_rate
        )
        signals = unpack(before), unpack(after)
        examples.append(illustrations.example(*signals, attack, dictionary, settings, tolerances))
    images, points = illustrations.typical(examples)
    write_table(job.output.images, images)
    write_table(job.output.points, points)


if __name__ == "__main__":
    run(main, globals())
