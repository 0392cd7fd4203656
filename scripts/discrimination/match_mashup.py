"""Search the database of whole songs for the fingerprints of each attacked mash-up."""

import time

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_arrays, write_arrays, write_json
from timechroma.orchestration.job import start_job
from timechroma.reproduction.discrimination.database import SongDatabase, search_mashups
from timechroma.reproduction.stages.roles import read_songs, songs_in_roles

job = start_job(globals())
settings = Settings(**job.params.settings)
songs = set().union(*(songs_in_roles(table, "database") for table in job.input.tables))
database = SongDatabase(read_songs(job.input.songs, songs), exact=job.params.exact)
indexing = time.process_time()
results, description = search_mashups(database, read_arrays(*job.input.queries), settings)
write_arrays(job.output.neighbours, results.items())
write_json(job.output.database, description | {"index_core_seconds": indexing})
