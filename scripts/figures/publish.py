"""Rule publish."""

from pathlib import Path

from timechroma.figures.publishing import publish
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    publish(Path(job.params.run))


if __name__ == "__main__":
    run(main, globals())
