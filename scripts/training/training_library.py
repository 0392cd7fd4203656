"""Rule training_library."""

from timechroma.common.files import atomic
from timechroma.corpus.songs import Corpus
from timechroma.experiments.evaluation.detection import build_library, signals_of
from timechroma.experiments.evaluation.query_files import SAMPLE_RATE
from timechroma.experiments.training.trials import Music
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    music = Music.of(*map(Corpus, job.input.music))
    for name, songs in music.libraries().items():
        with atomic(job.output[name]) as folder:
            build_library(folder, signals_of(songs), SAMPLE_RATE, [job.input.model])


if __name__ == "__main__":
    run(main, globals())
