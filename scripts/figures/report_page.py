"""Rule report_page."""

from pathlib import Path

from timechroma.orchestration.job import Job, run
from timechroma.reports.report import write_report


def main(job: Job) -> None:
    write_report(
        job.params.group,
        job.params.figures,
        Path(job.input.run).parent,
        Path(job.output.page).parent,
    )


if __name__ == "__main__":
    run(main, globals())
