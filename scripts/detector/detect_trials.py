"""Rule detect_trials."""

from timechroma.common.files import read_arrays
from timechroma.experiments.evaluation.detection import (
    detect_trials,
)
from timechroma.experiments.scoring.answers import write_answers
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    answers = detect_trials(
        job.input.library, read_arrays(job.input.signals), job.params.sample_rate
    )
    write_answers(job.output.answers, answers)


if __name__ == "__main__":
    run(main, globals())
