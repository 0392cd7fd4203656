"""Rule claims."""

from timechroma.experiments.reproduction.claims import judge
from timechroma.experiments.scoring.tables import read_table, write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    tables = {name: read_table(path) for name, path in job.input.items()}
    write_table(job.output.claims, judge(tables))


if __name__ == "__main__":
    run(main, globals())
