"""Rule detect_field."""

from timechroma.experiments.scoring.answers import write_answers
from timechroma.experiments.sets.queries import SAMPLE_RATE, read_queries
from timechroma.experiments.systems.libraries import Detector, detect_field
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    detector = Detector(job.input.library, job.input.classifier, SAMPLE_RATE)
    queries = read_queries(job.input.signals, job.input.truth)
    for name, answers in detect_field(detector, queries).items():
        write_answers(job.output[name], answers)


if __name__ == "__main__":
    run(main, globals())
