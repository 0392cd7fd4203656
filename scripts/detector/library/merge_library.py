"""Bring the library up to date with the shards."""

from pathlib import Path

from timechroma.detector.library import Library
from timechroma.orchestration.job import start_job

job = start_job(globals())
with Library(Path(job.output.merged).resolve().parent, create=True, threads=job.threads) as library:
    library.merge(*job.input.shards, replace=True)  # The shards hold the files as they are now.
    library.prune(job.params.songs)
