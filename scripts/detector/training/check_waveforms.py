"""Count the verdicts of the test for shared sound, on pairs whose sharing is known."""

import pandas as pd

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import read_table, write_table
from timechroma.testbed.sets.exporting import songs_of
from timechroma.testbed.sets.queries import read_copies
from timechroma.testbed.sets.training.known_pairs import known_pairs, rendered_pairs
from timechroma.testbed.sets.training.queries import Music
from timechroma.testbed.systems.labelling import paired

job = start_job(globals())
corpora, count = [Corpus(listing) for listing in job.input.music], job.params.pairs
songs = songs_of(corpora)
false = paired(read_table(*job.input.alignments), read_copies(*job.input.truth), songs).false
compared = [*known_pairs(Music.of(*corpora).songs, count), *rendered_pairs(false, songs, count)]
verdicts = pd.DataFrame(
    {"pair": name} | {key: comparison.relation == key for key in ("shared", "undecided", "similar")}
    for name, comparison in compared
)
write_table(job.output.table, verdicts.groupby("pair", sort=False, as_index=False).sum())
