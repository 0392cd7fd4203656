"""Rule figure."""

from pathlib import Path

from timechroma.figures.render import render
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    png = Path(job.output.png)
    render(png.stem, job.params.figure, png.parent.with_name("tables"), png.parent, job.params.look)


if __name__ == "__main__":
    run(main, globals())
