"""Rule detect_recordings."""

import tempfile
from pathlib import Path

from timechroma.errors import AudioError
from timechroma.experiments.evaluation.detection import Detector, empty_library
from timechroma.experiments.evaluation.other_sets import recording_table
from timechroma.experiments.evaluation.query_files import SAMPLE_RATE
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        with empty_library(folder := Path(scratch, "library"), job.input.model) as library:
            for addition in library.add(Path(job.params.folder, "originals")):
                if addition.outcome == "failed":
                    raise AudioError(addition.detail)
        detector = Detector(folder, job.input.classifier, SAMPLE_RATE)
        table = recording_table(detector, Path(job.params.folder, "recordings"))
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
