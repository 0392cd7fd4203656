"""Learn the dictionary again, from other songs and with other seeds."""

from dataclasses import replace

import pandas as pd

from timechroma.analysis.settings import FingerprintSettings
from timechroma.common.files import read_arrays
from timechroma.orchestration.job import start_job
from timechroma.reproduction.anatomy.dictionary_stability import stability
from timechroma.scoring.tables import write_table

job = start_job(globals())
settings, tables = FingerprintSettings(**job.params.settings), []
patches = [song_patches for _, song_patches in read_arrays(job.input.patches)]
for clustered, path in zip(job.params.clustered, job.input.dictionaries, strict=True):
    patterns, reading = dict(read_arrays(path))["patterns"], replace(settings, clustered=clustered)
    tables.append(stability(patches, patterns, reading, job.params.seed, job.params.subsets))
write_table(job.output.table, pd.concat(tables))
