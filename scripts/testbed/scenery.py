"""Fetch the voices and simulate the rooms that disturb the queries of the test set `field`."""

from pathlib import Path

from timechroma.orchestration.job import start_job
from timechroma.testbed.sets.field import scenery_of

job = start_job(globals())
cache, mirror = Path(job.params.downloads["cache"]), job.params.downloads["mirror"]
scenery = scenery_of(
    job.params.part, cache, mirror, with_user_recordings=bool(job.params.user_recordings)
)
scenery.write(job.output.scenery)
