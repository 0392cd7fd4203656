"""Count the matches that name a right song, for Table I, and describe each database."""

from collections import defaultdict

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_arrays, read_json
from timechroma.orchestration.job import start_job
from timechroma.reproduction.discrimination import scores
from timechroma.reproduction.identification.identifying import Searched
from timechroma.scoring.tables import labelled, write_table

job = start_job(globals())
parts = defaultdict(list)
files = job.input.neighbours, job.input.databases, job.input.dictionaries
for variant, neighbours, database, dictionary in zip(job.params.variants, *files, strict=True):
    search, description = Searched.read(neighbours, database, job.input.truth), read_json(database)
    counts = scores.association_counts(search, job.params.attacks, Settings(**variant["settings"]))
    learned = dict(read_arrays(dictionary))
    for name, table in {
        "song_association": counts,
        "table1": scores.association_table(counts, variant["name"]),
        "points": scores.density_table(
            description, learned, selects_stable=variant["selects_stable"]
        ),
        "search_recall": pd.DataFrame([description["recall"]]),
    }.items():
        parts[name].append(labelled(table, variant["name"], variant["label"]))
for name, path in job.output.items():
    write_table(path, pd.concat(parts[name]))
