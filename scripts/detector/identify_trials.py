"""Rule identify_trials."""

from timechroma.analysis.settings import Settings
from timechroma.attacks.signals import unpack
from timechroma.common.files import read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.experiments.reproduction.identification.database import (
    SongDatabase,
    identify_samples,
)
from timechroma.experiments.scoring.answers import write_answers
from timechroma.experiments.sets.lab import is_calibration
from timechroma.experiments.sets.roles import roles
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    settings = Settings(**job.params.settings)
    dictionary = dict(read_arrays(job.input.dictionary))["patterns"]
    indexed = {song.id for song in roles(Corpus(job.input.corpus).songs).indexed}
    songs = (song for song in read_arrays(*job.input.songs) if song[0].split("@")[0] in indexed)
    database = SongDatabase(songs, exact=job.params.exact)
    answers = {
        name: []
        if is_calibration(name)
        else identify_samples(unpack(signal), database, dictionary, settings)
        for name, signal in read_arrays(*job.input.signals)
    }
    write_answers(job.output.answers, answers)


if __name__ == "__main__":
    run(main, globals())
