"""Rule identify_trials."""

from timechroma.experiments.answers import write_answers
from timechroma.experiments.corpus import Corpus
from timechroma.experiments.roles import roles
from timechroma.experiments.search import SongDatabase
from timechroma.experiments.signals import unpack
from timechroma.files import read_arrays
from timechroma.fingerprints import fingerprint
from timechroma.identification import locate, vote
from timechroma.image import time_chroma
from timechroma.orchestration.job import Job, run
from timechroma.settings import Settings


def main(job: Job) -> None:
    settings = Settings(**job.params.settings)
    dictionary = dict(read_arrays(job.input.dictionary))["patterns"]
    indexed = {song.id for song in roles(Corpus(job.input.corpus).songs).indexed}
    songs = (song for song in read_arrays(*job.input.songs) if song[0].split("@")[0] in indexed)
    database = SongDatabase(songs, exact=job.params.exact)
    answers: dict[str, list] = {}
    for name, signal in read_arrays(*job.input.signals):
        answers[name] = []
        if not name.startswith("calibration"):
            query = fingerprint(time_chroma(unpack(signal), settings), dictionary, settings)
            pairs, angles = database.pairs(query, settings.rows)
            pairs = pairs[angles[:, 0] < settings.neighbour_radians]
            answers[name] = locate(pairs, vote(pairs, settings), database.names, settings)
    write_answers(job.output.answers, answers)


if __name__ == "__main__":
    run(main, globals())
