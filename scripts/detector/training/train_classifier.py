"""Train the classifier, and tabulate what passes it and what each measure is worth."""

import json
from contextlib import closing
from pathlib import Path

from timechroma.common.files import read_json, write_text
from timechroma.detector.storage.database.store import Store
from timechroma.detector.training.classifier import train
from timechroma.detector.training.threshold import Exposure
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import read_table, write_table

job = start_job(globals())
with closing(Store(Path(job.input.real))) as store:
    real_points = int(store.song_table()[:, 2].sum())
tables = (read_table(path) for path in job.input.by_size)
by_size = {table["library_points"][0] - real_points: table for table in tables if len(table)}
trained = train(read_table(job.input.examples), Exposure(**read_json(job.input.exposure)), by_size)
write_text(job.output.classifier, json.dumps(trained.classifier.to_json()) + "\n")
write_table(job.output.table, trained.passing)
write_table(job.output.measures, trained.measures)
write_table(job.output.false, trained.false)
