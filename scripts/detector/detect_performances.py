"""Rule detect_performances."""

from timechroma.orchestration.job import Job, run
from timechroma.scoring.tables import write_table
from timechroma.scoring.views import field
from timechroma.testbed.systems.entries import Entries


def main(job: Job) -> None:
    (detector,), _ = Entries.of_test_set(job.params.systems, job.input)
    write_table(job.output.table, field.performances(detector.complete()))


if __name__ == "__main__":
    run(main, globals())
