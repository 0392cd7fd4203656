"""Measure the alignments that one batch of queries gives."""

from contextlib import closing
from pathlib import Path

import pandas as pd

from timechroma.corpus.songs import Corpus
from timechroma.detector.storage.database.store import Store
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import write_table
from timechroma.testbed.sets.queries import read_queries
from timechroma.testbed.sets.training.queries import Music
from timechroma.testbed.systems.examples import examples

job = start_job(globals())
tables = []
for name, songs in Music.of(*map(Corpus, job.input.music)).libraries().items():
    with closing(Store(Path(job.input[name]))) as store:
        stored = {
            entry.path: features for entry in store.entries() if (features := store.features(entry))
        }
    queries = read_queries(job.input.signals, job.input.truth)
    tables.append(examples(queries, {song.id: song for song in songs}, stored, store.model))
write_table(job.output.table, pd.concat(tables))
