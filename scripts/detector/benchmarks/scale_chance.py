"""Measure the alignments that distractors give by chance, in one of the large libraries."""

from contextlib import closing
from itertools import islice
from pathlib import Path

import pandas as pd

from timechroma.corpus.songs import Corpus
from timechroma.detector.search.pipeline import Search
from timechroma.detector.storage.database.store import Store
from timechroma.detector.storage.opening import searchable
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.scoring.tables import write_table
from timechroma.testbed.sets.queries import read_queries
from timechroma.testbed.sets.training.queries import ABSENT
from timechroma.testbed.systems.examples import alignments

job = start_job(globals())
with_benchmarks()
from benchmarks.distractors import PREFIX

# The distractors are made of the development songs, so only the further albums can be absent.
albums = {song.id for song in Corpus(job.input.albums).songs}
queries = (
    (name, audio, truth[0].query_end)
    for files in zip(job.input.signals, job.input.truth, strict=True)
    for name, audio, truth in read_queries(*files)
    if name.startswith(ABSENT) and {copy.song for copy in truth} <= albums
)
found, seconds = list[dict](), 0.0
with closing(Store(Path(job.input.built).with_name("library"))) as store:
    library = searchable(store, 1)
    for name, audio, length in islice(queries, 0, None, job.params.every):
        found += alignments(name, audio, library, Search())
        seconds += length
table = pd.DataFrame(found).assign(absent_seconds=seconds)
write_table(job.output.table, table[table["song"].str.startswith(PREFIX)])
