"""Rule tables."""

from timechroma.common.files import write_text
from timechroma.experiments.scoring.tables import markdown, read_table, write_table
from timechroma.figures import table1
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    for name in set(job.output.keys()) & set(job.input.keys()):
        more = job.input.detector if name == "identification" else []
        write_table(job.output[name], read_table(job.input[name], *more))
    wide = table1.wide(read_table(job.input.table1))
    write_text(job.output.markdown, markdown(wide))
    write_text(job.output.latex, table1.latex(wide))


if __name__ == "__main__":
    run(main, globals())
