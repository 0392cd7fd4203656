"""Rule tables."""

from timechroma.common.files import write_text
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.discrimination import table1
from timechroma.scoring.tables import markdown, read_table, write_table


def main(job: Job) -> None:
    for name, path in job.input.items():
        write_table(job.output[name], read_table(path))
    for stem, layout in (("matches", table1.wide), ("nearest", table1.nearest)):
        wide = layout(read_table(job.input.table1))
        write_text(job.output[f"{stem}_markdown"], markdown(wide))
        write_text(job.output[f"{stem}_latex"], table1.latex(wide))


if __name__ == "__main__":
    run(main, globals())
