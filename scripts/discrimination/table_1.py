"""Lay Table I out as the paper does, in Markdown and in LaTeX."""

from timechroma.common.files import write_text
from timechroma.orchestration.job import start_job
from timechroma.reproduction.discrimination import table1
from timechroma.scoring.tables import markdown, read_table

job = start_job(globals())
for stem, layout in (("matches", table1.wide), ("nearest", table1.nearest)):
    table = layout(read_table(job.input.rates))
    write_text(job.output[f"{stem}_markdown"], markdown(table))
    write_text(job.output[f"{stem}_latex"], table1.latex(table))
