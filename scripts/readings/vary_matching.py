"""Count one variant's Table I in reverse, and its song identification under other choices."""

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_arrays
from timechroma.orchestration.job import start_job
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.readings.matching import count_decisions, count_reversed
from timechroma.reproduction.stages.roles import attack_of, read_songs, subject_of
from timechroma.scoring.tables import labelled, write_table

job = start_job(globals())
params, settings = job.params, Settings(**job.params.settings)
search = Searched.read(job.input.neighbours, job.input.database, job.input.truth)
by_r3 = search._replace(neighbours=dict(read_arrays(*job.input.r3))) if job.input.r3 else None
decisions = pd.concat(count_decisions(search, by_r3, params.attacks, settings))
write_table(job.output.decisions, labelled(decisions, params.name, params.label))

songs = {subject_of(name): points for name, points in read_songs(job.input.songs, search.names)}
in_table = read_arrays(*job.input.queries, wanted=lambda name: attack_of(name) in params.table1)
queries = {attack_of(name): points for name, points in in_table}
played = {snippet.song for snippet in search.unattacked}
counts = count_reversed(songs, {name: queries[name] for name in params.table1}, played, settings)
write_table(job.output.associations, labelled(counts, params.name, params.label))
