"""Time the commands at every size of library, and gather what the other jobs measured."""

from pathlib import Path

import pandas as pd

from timechroma.common.files import read_json
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.scoring.tables import read_table, write_table
from timechroma.testbed.sets.roles import evaluation_roles

job = start_job(globals())
with_benchmarks()
from benchmarks import large_libraries, scale

songs = evaluation_roles(Corpus(job.input.corpus), job.params.absent)
libraries = [Path(built).with_name("library") for built in job.input.built]
timings = scale.timing_table(libraries, job.input.mix, job.input.clip, job.params.rounds)
write_table(job.output.cost, pd.DataFrame(map(read_json, job.input.built)).join(timings))
write_table(
    job.output.accuracy, scale.accuracy_table(pd.concat(map(read_table, job.input.searched)))
)
write_table(
    job.output.distractors, large_libraries.distractor_table(Path(job.input.database), songs)
)
