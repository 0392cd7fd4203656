"""Rule detect_recordings."""

import tempfile
from pathlib import Path

from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.sets.performances import add_originals, recording_table
from timechroma.experiments.sets.queries import SAMPLE_RATE
from timechroma.experiments.systems.libraries import Detector, empty_library
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        with empty_library(folder := Path(scratch, "library"), job.input.model) as library:
            originals = add_originals(library, Path(job.params.folder, "originals"))
        detector = Detector(folder, job.input.classifier, SAMPLE_RATE)
        table = recording_table(detector, originals, Path(job.params.folder, "recordings"))
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
