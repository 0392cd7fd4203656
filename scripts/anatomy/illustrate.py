"""Tabulate the filters, the patterns, one attacked clip, and one query step by step."""

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.attacks.signals import attacked_signals, unpack
from timechroma.common.files import read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.reproduction.anatomy import examples as illustrations
from timechroma.reproduction.anatomy.walk import small_query, walk_method
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.scoring.tables import write_table

EXAMPLE_SECONDS, EXAMPLE_SONGS = 12, 7

job = start_job(globals())
settings, seed, attack = Settings(**job.params.settings), job.params.seed, job.params.attack
learned = {
    name: dict(read_arrays(path))
    for name, path in zip(job.params.methods, job.input.dictionaries, strict=True)
}
dictionary, songs = learned["proposed"]["patterns"], Corpus(job.input.corpus).songs
write_table(job.output.filters, illustrations.filters())
write_table(job.output.patterns, illustrations.patterns(dictionary, settings))
clusters = [
    illustrations.clusters(learned[name]["members"]).assign(method=name) for name in learned
]
write_table(job.output.clusters, pd.concat(clusters))

examples, tolerances = [], Tolerances(**job.params.scoring)
for song in songs[:EXAMPLE_SONGS]:
    clip = song.clip(EXAMPLE_SECONDS, seed)
    (_, before), (_, after) = attacked_signals(
        clip, "example", [ORIGINAL, attack], seed=seed, sample_rate=settings.sample_rate
    )
    signals = unpack(before), unpack(after)
    examples.append(illustrations.example(*signals, attack, dictionary, settings, tolerances))
images, points = illustrations.typical(examples)
write_table(job.output.images, images)
write_table(job.output.points, points)

query = small_query(songs, attack, seed, settings.sample_rate)
image, steps = walk_method(*query, dictionary, settings)
write_table(job.output.walk_image, image)
write_table(job.output.walk_steps, steps)
