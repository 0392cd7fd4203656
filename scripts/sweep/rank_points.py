"""Rule rank_points."""

from timechroma.orchestration.job import Job, run
from timechroma.reproduction.sweep import ranking as sweep
from timechroma.scoring.tables import read_table, write_table


def main(job: Job) -> None:
    base_cost = read_table(job.input.study[0])["core_seconds_per_hour"].iloc[0]
    scored = []
    for number, (name, role, settings) in enumerate(job.params.points):
        tables = {key: read_table(paths[number]) for key, paths in job.input.items()}
        scored.append(
            sweep.Point(name, role, settings, sweep.resampled_measures(tables, base_cost))
        )
    base, *points = scored
    tidy = sweep.tidy_table(points, base)
    write_table(job.output.sweep, tidy)
    write_table(job.output.ranking, sweep.ranking(tidy))


if __name__ == "__main__":
    run(main, globals())
