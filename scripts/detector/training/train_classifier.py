"""Train the classifier, and tabulate what passes it and what each measure is worth."""

import json

from timechroma.common.files import write_text
from timechroma.detector.training.classifier import train
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import read_table, write_table
from timechroma.testbed.sets.training.queries import SHARES

job = start_job(globals())
queries = round(job.params.queries * (1 - SHARES["productions"]))
trained = train(read_table(*job.input.examples), queries)
write_text(job.output.classifier, json.dumps(trained.classifier.to_json()) + "\n")
write_table(job.output.table, trained.passing)
write_table(job.output.measures, trained.measures)
