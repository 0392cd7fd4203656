"""Rule detect_trials."""

from timechroma.common.files import read_arrays
from timechroma.experiments.scoring.answers import write_answers
from timechroma.experiments.systems.libraries import Detector, detect_trials
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    detector = Detector(job.input.library, job.input.classifier, job.params.sample_rate)
    answers = detect_trials(detector, read_arrays(job.input.signals))
    write_answers(job.output.answers, answers)


if __name__ == "__main__":
    run(main, globals())
