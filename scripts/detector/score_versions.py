"""Rule score_versions."""

from timechroma.orchestration.job import Job, run
from timechroma.scoring.tables import write_table
from timechroma.scoring.views.versions import named_versions
from timechroma.testbed.systems.entries import Entries


def main(job: Job) -> None:
    (detector,), _ = Entries.of_test_set(job.params.systems, job.input)
    write_table(job.output.table, named_versions(detector.complete()))


if __name__ == "__main__":
    run(main, globals())
