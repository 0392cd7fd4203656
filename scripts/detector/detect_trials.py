"""Rule detect_trials."""

from timechroma.detector.library import Library
from timechroma.detector.search import THRESHOLD
from timechroma.errors import AudioError
from timechroma.experiments.answers import write_answers
from timechroma.experiments.signals import unpack
from timechroma.files import read_arrays
from timechroma.orchestration.job import Job, run

CALIBRATION_THRESHOLD = 0.1  # low enough to show what chance can score


def main(job: Job) -> None:
    answers = {}
    with Library(job.input.library, threads=1) as library:
        for name, signal in read_arrays(job.input.signals):
            threshold = CALIBRATION_THRESHOLD if name.startswith("calibration") else THRESHOLD
            try:
                answers[name] = library.find(
                    unpack(signal), sample_rate=job.params.sample_rate, threshold=threshold
                )
            except AudioError:  # too short, which counts as not found
                answers[name] = []
    write_answers(job.output.answers, answers)


if __name__ == "__main__":
    run(main, globals())
