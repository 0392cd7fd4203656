"""Rule training_library."""

from timechroma.common.files import atomic
from timechroma.corpus.songs import Corpus
from timechroma.experiments.evaluation.detection import build_library, signals_of
from timechroma.experiments.evaluation.query_files import SAMPLE_RATE
from timechroma.experiments.evaluation.roles import development_songs
from timechroma.experiments.training.trials import with_more_parts
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    songs = development_songs(Corpus(job.input.corpus).songs)
    signals = {
        "library": signals_of(songs + Corpus(job.input.performances).songs),
        "fuller": with_more_parts(songs),
    }
    for name, own in signals.items():
        with atomic(job.output[name]) as folder:
            build_library(folder, own, SAMPLE_RATE, [job.input.model])


if __name__ == "__main__":
    run(main, globals())
