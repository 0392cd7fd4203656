"""Rule match_mashup."""

import numpy as np

from timechroma.experiments.search import Database
from timechroma.files import read_arrays, write_arrays, write_json
from timechroma.identification import pair_up
from timechroma.orchestration.job import Job, run
from timechroma.patches import unit
from timechroma.records import from_stored
from timechroma.settings import Settings

RECALL_QUERIES = 2000


def main(job: Job) -> None:
    settings = Settings(**job.params.settings)
    songs = dict(sorted(read_arrays(*job.input.songs)))
    points = np.concatenate(list(songs.values()))
    owner = np.repeat(np.arange(len(songs)), [len(song) for song in songs.values()])
    names = [name.split("@")[0] for name in songs]
    del songs
    database = Database(unit(points["vector"].astype(np.float32)), exact=job.params.exact)
    results, samples = {}, {}
    for name, stored in read_arrays(*job.input.queries):
        attack, query = name.split("@")[1], np.sort(from_stored(stored), order="time")
        nearest, angles = database.nearest_two(np.ascontiguousarray(query["vector"]))
        results[f"pairs@{attack}"] = pair_up(query, points[nearest], owner[nearest], settings.rows)
        results[f"angles@{attack}"] = angles
        samples[attack] = query["vector"][::50].copy()
    sample = np.concatenate([samples[attack] for attack in sorted(samples)])
    sample = sample[:: max(1, len(sample) // RECALL_QUERIES)]
    extremes = np.isin(points["scale"], [points["scale"].min(), points["scale"].max()])
    write_arrays(job.output.neighbours, results.items())
    write_json(
        job.output.database,
        {
            "songs": names,
            "extreme_scale_percent": 100 * extremes.mean(),
            "recall": database.recall(
                sample, ratio=settings.angle_ratio, radians=settings.neighbour_radians
            ),
        },
    )


if __name__ == "__main__":
    run(main, globals())
