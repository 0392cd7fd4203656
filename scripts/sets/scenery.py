"""Rule scenery."""

from pathlib import Path

from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets.field import scenery_of


def main(job: Job) -> None:
    cache, mirror = Path(job.params.where["cache"]), job.params.where["mirror"]
    scenery = scenery_of(job.params.part, cache, mirror, with_own=bool(job.params.own))
    scenery.write(job.output.scenery)


if __name__ == "__main__":
    run(main, globals())
