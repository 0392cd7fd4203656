"""Rule scenery."""

from pathlib import Path

from timechroma.experiments.sets.field import scenery_of
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    where = job.params.where
    scenery_of(job.params.part, Path(where["cache"]), where["mirror"]).write(job.output.scenery)


if __name__ == "__main__":
    run(main, globals())
