"""Rule rank_points."""

from timechroma.experiments.reproduction.parameters import sweep
from timechroma.experiments.scoring.tables import read_table, write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    base, *points = (
        sweep.Point(
            name,
            role,
            settings,
            sweep.resampled_measures({n: read_table(paths[i]) for n, paths in job.input.items()}),
        )
        for i, (name, role, settings) in enumerate(job.params.points)
    )
    tidy = sweep.tidy_table(points, base)
    write_table(job.output.sweep, tidy)
    write_table(job.output.ranking, sweep.ranking(tidy))


if __name__ == "__main__":
    run(main, globals())
