"""Redraw the figures of every run from its tables."""

from pathlib import Path

from timechroma.orchestration.job import start_job
from timechroma.reports.publishing import redraw

job = start_job(globals())
redraw(Path(job.params.run), job.params.figures, job.params.look, job.threads)
