"""Rule detect_performances."""

import tempfile
from pathlib import Path

from timechroma.corpus.performances import is_original
from timechroma.corpus.songs import Corpus
from timechroma.experiments.scoring.tables import write_table
from timechroma.experiments.sets.performances import performance_table
from timechroma.experiments.sets.queries import SAMPLE_RATE
from timechroma.experiments.systems.libraries import Detector, build_library, signals_of
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    songs = Corpus(job.input.performances).songs
    with tempfile.TemporaryDirectory() as scratch:
        folder, originals = Path(scratch, "library"), signals_of(filter(is_original, songs))
        build_library(folder, originals, SAMPLE_RATE, job.input.model)
        detector = Detector(folder, job.input.classifier, SAMPLE_RATE)
        table = performance_table(detector, songs, job.params.clips, job.params.seed)
    write_table(job.output.table, table)


if __name__ == "__main__":
    run(main, globals())
