"""Join the shards' rows, and list the recordings that could not be read."""

import logging

import pandas as pd

from timechroma.common.files import read_json
from timechroma.orchestration import scan
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import write_table

job = start_job(globals())
answers = [answer for shard in job.input.answers for answer in read_json(shard)]
write_table(
    job.output.found,
    pd.DataFrame(scan.rows(answers), columns=scan.COLUMNS, dtype=object).infer_objects(),
)
failed = sorted((answer["query"], answer["error"]) for answer in answers if answer["error"])
write_table(job.output.failed, pd.DataFrame(failed, columns=["query", "error"], dtype=object))
for _, error in failed:
    logging.getLogger("timechroma").warning("Left out: %s", error)
