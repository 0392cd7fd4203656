"""Rule figure."""

from pathlib import Path

from timechroma.common.files import read_json
from timechroma.figures.render import render
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.provenance import describe_setup
from timechroma.scoring.tables import read_table


def main(job: Job) -> None:
    png, params, setup = Path(job.output.png), job.params, {}
    if job.input.music:
        songs, corpus = job.input.music
        setup = describe_setup(read_table(songs), read_json(corpus), params.shown)
    render(png.stem, params.figure, png.parent.with_name("tables"), png.parent, params.look, setup)


if __name__ == "__main__":
    run(main, globals())
