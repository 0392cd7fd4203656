"""Draw some entries of workflow/report/figures.yaml from their tables."""

from pathlib import Path

from timechroma.common.files import read_json
from timechroma.figures.render import render
from timechroma.orchestration.job import start_job
from timechroma.reproduction.provenance import describe_setup
from timechroma.scoring.tables import read_table

job = start_job(globals())
folder, setup = Path(job.output[0]).parent, {}
if job.input.music:
    songs, corpus = job.input.music
    setup = describe_setup(read_table(songs), read_json(corpus), job.params.shown)
for name, figure in job.params.figures.items():
    render(name, figure, folder.with_name("tables"), folder, job.params.look, setup)
