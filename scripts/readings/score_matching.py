"""Join the variants' counts under the other readings, and give Table I in reverse."""

import pandas as pd

from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import read_table, write_table
from timechroma.scoring.uncertainty import share

job = start_job(globals())
write_table(job.output.decisions, read_table(*job.input.decisions))
write_table(job.output.associations, counts := read_table(*job.input.associations))
keys = ["method", "label", "attack"]
rates = (
    dict(zip(keys, names, strict=True))
    | share(rows, "correct", "matches", "correct")
    | {"points": rows["points"].sum(), "matches": rows["matches"].sum()}
    for names, rows in counts.groupby(keys, sort=False)
)
write_table(job.output.table1, pd.DataFrame(rates))
