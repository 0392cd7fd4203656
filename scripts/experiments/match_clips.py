"""Rule match_clips."""

import pandas as pd

from timechroma.experiments.attacks import ORIGINAL, Attack
from timechroma.experiments.robustness import Tolerances, count_matches
from timechroma.experiments.tables import write_table
from timechroma.files import read_arrays
from timechroma.methods import METHODS
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.plugins import load_methods
from timechroma.records import from_stored
from timechroma.settings import Settings


def main(job: Job) -> None:
    load_methods()
    method, settings = METHODS[job.wildcards.method], Settings(**job.params.settings)
    tolerances = Tolerances(**job.params.scoring)
    rows = []
    for name, stored in read_arrays(job.input.clips):
        song, attack = name.split("@")
        points = from_stored(stored)
        if attack == ORIGINAL:  # each song's comes first
            original = points
        pairs = method.match(original, points, ratio=settings.angle_ratio)
        counts = count_matches(original, points, pairs, Attack.parse(attack), settings, tolerances)
        rows.append({"song": song, "attack": attack, **counts})
    write_table(job.output.counts, pd.DataFrame(rows))


if __name__ == "__main__":
    run(main, globals())
