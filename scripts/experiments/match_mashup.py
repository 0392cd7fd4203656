"""Rule match_mashup."""

import numpy as np

from timechroma.experiments.search import SongDatabase
from timechroma.files import read_arrays, write_arrays, write_json
from timechroma.orchestration.job import Job, run
from timechroma.records import from_stored
from timechroma.settings import Settings

RECALL_QUERIES = 2000


def main(job: Job) -> None:
    settings = Settings(**job.params.settings)
    database = SongDatabase(read_arrays(*job.input.songs), exact=job.params.exact)
    results, samples = {}, {}
    for name, stored in read_arrays(*job.input.queries):
        attack, query = name.split("@")[1], np.sort(from_stored(stored), order="time")
        results[f"pairs@{attack}"], results[f"angles@{attack}"] = database.pairs(
            query, settings.rows
        )
        samples[attack] = query["vector"][::50].copy()
    sample = np.concatenate([samples[attack] for attack in sorted(samples)])
    sample = sample[:: max(1, len(sample) // RECALL_QUERIES)]
    scales = database.points["scale"]
    extremes = np.isin(scales, [scales.min(), scales.max()])
    write_arrays(job.output.neighbours, results.items())
    write_json(
        job.output.database,
        {
            "songs": database.names,
            "extreme_scale_percent": 100 * extremes.mean(),
            "recall": database.search.recall(
                sample, ratio=settings.angle_ratio, radians=settings.neighbour_radians
            ),
        },
    )


if __name__ == "__main__":
    run(main, globals())
