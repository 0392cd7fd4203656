"""Rule detect_mashup."""

from timechroma.attacks.mashups import read_truth
from timechroma.common.files import read_arrays
from timechroma.experiments.evaluation.detection import Detector, detect_mashups
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    mashups, truth = read_arrays(job.input.signals), read_truth(job.input.truth)
    detector = Detector(job.input.library, job.input.classifier, job.params.sample_rate)
    table = detect_mashups(detector, mashups, truth, job.params.attacks)
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
