"""Rule identify_trials."""

import numpy as np

from timechroma.experiments.answers import write_answers
from timechroma.experiments.corpus import Corpus
from timechroma.experiments.roles import roles
from timechroma.experiments.search import Database
from timechroma.experiments.signals import unpack
from timechroma.files import read_arrays
from timechroma.fingerprints import fingerprint
from timechroma.identification import locate, pair_up, vote
from timechroma.image import time_chroma
from timechroma.orchestration.job import Job, run
from timechroma.patches import unit
from timechroma.settings import Settings


def main(job: Job) -> None:
    settings = Settings(**job.params.settings)
    dictionary = dict(read_arrays(job.input.dictionary))["patterns"]
    stored = {name.split("@")[0]: points for name, points in read_arrays(*job.input.songs)}
    names = sorted(
        song.id for song in roles(Corpus(job.input.corpus).songs).indexed if song.id in stored
    )
    points = np.concatenate([stored[name] for name in names])
    owner = np.repeat(np.arange(len(names)), [len(stored[name]) for name in names])
    del stored
    database = Database(unit(points["vector"].astype(np.float32)), exact=job.params.exact)
    answers: dict[str, list] = {}
    for name, signal in read_arrays(*job.input.signals):
        answers[name] = []
        if not name.startswith("calibration"):
            query = fingerprint(time_chroma(unpack(signal), settings), dictionary, settings)
            nearest, angles = database.nearest_two(np.ascontiguousarray(query["vector"]))
            close = angles[:, 0] < settings.neighbour_radians
            found = nearest[close]
            pairs = pair_up(query[close], points[found], owner[found], settings.rows)
            answers[name] = locate(pairs, vote(pairs, settings), names, settings)
    write_answers(job.output.answers, answers)


if __name__ == "__main__":
    run(main, globals())
