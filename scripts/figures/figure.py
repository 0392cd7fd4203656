"""Rule figure."""

from pathlib import Path

from timechroma.figures.render import render
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    png = Path(job.output.png)
    render(png.stem, job.params.figure, Path(job.input.run).parent, png.parent)


if __name__ == "__main__":
    run(main, globals())
