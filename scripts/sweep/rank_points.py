"""Rule rank_points."""

import pandas as pd

from timechroma.experiments.reproduction.sweep import measures, ranking, resampled_measures
from timechroma.experiments.scoring.tables import read_table, write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    base, *scored = (
        resampled_measures({name: read_table(paths[i]) for name, paths in job.input.items()})
        for i in range(len(job.input.study))
    )
    tidy = pd.concat(
        measures(point, settings, own, base)
        for (point, settings), own in zip(job.params.points.items(), scored, strict=True)
    )
    write_table(job.output.sweep, tidy)
    write_table(job.output.ranking, ranking(tidy))


if __name__ == "__main__":
    run(main, globals())
