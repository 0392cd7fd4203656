"""Count robustness, Table I and song identification on the album."""

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.orchestration.job import start_job
from timechroma.reproduction.discrimination.scores import association_counts
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.identification.matchers import by_both_matchers
from timechroma.reproduction.robustness.scores import song_counts
from timechroma.scoring.tables import labelled, write_table

job = start_job(globals())
params, associated, identified = job.params, [], []
for variant, *files in zip(params.variants, job.input.neighbours, job.input.databases, strict=True):
    search = Searched.read(files[0], files[1], job.input.truth)
    settings, names = Settings(**variant["settings"]), (variant["name"], variant["label"])
    associated.append(labelled(association_counts(search, params.table1, settings), *names))
    identified.append(labelled(by_both_matchers(search, params.mashup_attacks, settings), *names))
write_table(job.output.association, pd.concat(associated))
write_table(job.output.identification, pd.concat(identified))
write_table(
    job.output.robustness, song_counts(job.input.counts, params.labels, params.clip_attacks)
)
