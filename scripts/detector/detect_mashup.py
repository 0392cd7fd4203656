"""Rule detect_mashup."""

from timechroma.attacks.mashups import read_truth
from timechroma.common.files import read_arrays
from timechroma.experiments.evaluation.detection import (
    detect_mashups,
)
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    mashups, truth = read_arrays(job.input.signals), read_truth(job.input.truth)
    table = detect_mashups(
        job.input.library, mashups, truth, job.params.attacks, job.params.sample_rate
    )
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
