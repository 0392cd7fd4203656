"""Rule figures."""

from pathlib import Path

from timechroma.orchestration.job import Job, run
from timechroma.reports.publishing import redraw


def main(job: Job) -> None:
    redraw(Path(job.params.run), job.params.figures, job.params.look, job.threads)


if __name__ == "__main__":
    run(main, globals())
