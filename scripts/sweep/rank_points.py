"""Rule rank_points."""

import pandas as pd

from timechroma.experiments.reproduction.sweep import measures, ranking
from timechroma.experiments.scoring.tables import read_table, write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    tidy = pd.concat(
        measures(point, settings, {name: read_table(paths[i]) for name, paths in job.input.items()})
        for i, (point, settings) in enumerate(job.params.points.items())
    )
    write_table(job.output.sweep, tidy)
    write_table(job.output.ranking, ranking(tidy))


if __name__ == "__main__":
    run(main, globals())
