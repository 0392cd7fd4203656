"""Rule match_mashup."""

import time

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_arrays, write_arrays, write_json
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.discrimination.database import SongDatabase, search_mashups


def main(job: Job) -> None:
    settings = Settings(**job.params.settings)
    database = SongDatabase(read_arrays(*job.input.songs), exact=job.params.exact)
    indexing = time.process_time()
    results, about = search_mashups(database, read_arrays(*job.input.queries), settings)
    write_arrays(job.output.neighbours, results.items())
    write_json(job.output.database, about | {"index_core_seconds": indexing})


if __name__ == "__main__":
    run(main, globals())
