"""Identify the songs of each attacked mash-up from one variant's neighbours."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_json, write_json
from timechroma.orchestration.job import read_usage, start_job
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.identification.matchers import by_both_matchers
from timechroma.reproduction.identification.scores import intervals
from timechroma.scoring.sheets import write_rows
from timechroma.scoring.tables import labelled, write_table
from timechroma.testbed.sets.exporting import MASHUP, query_id

job = start_job(globals())
params, settings = job.params, Settings(**job.params.settings)
search = Searched.read(job.input.neighbours, job.input.database, job.input.truth)
for path, table in (
    (job.output.counts, by_both_matchers(search, params.attacks, settings)),
    (job.output.intervals, pd.DataFrame(intervals(search, params.interval_attacks, settings))),
):
    write_table(path, labelled(table, params.name, params.label))

# The answers and their costs take the form that every system's have.
answers = [
    {"query": query_id(f"{MASHUP}@{attack}"), **asdict(copy)}
    for attack in params.attacks
    for copy in search.decide(attack, settings)[1]
]
write_rows(job.output.answers, answers)
database = read_json(job.input.database)
building = database["index_core_seconds"]  # The job match_mashup both builds and searches.
for path, logs, moved_seconds, size in (
    (job.output.index_cost, params.index_logs, building, database["bytes"] / 1e6),
    (job.output.search_cost, params.search_logs, -building, 0),
):
    seconds, megabytes = np.array([read_usage(log) for log in logs]).T
    cost = {"core_seconds": seconds.sum() + moved_seconds, "peak_megabytes": megabytes.max()}
    write_json(path, cost | {"index_megabytes": size})
