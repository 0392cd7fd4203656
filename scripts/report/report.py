"""Write a report's pages, as Markdown and as HTML."""

from pathlib import Path

from timechroma.orchestration.job import start_job
from timechroma.reports.report import write_report

job = start_job(globals())
write_report(
    job.params.group,
    job.params.figures,
    Path(job.input.run).parent,
    Path(job.output.page).parent,
)
