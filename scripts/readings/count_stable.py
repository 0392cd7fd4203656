"""Count the stable candidates under each reading of the paper."""

from timechroma.analysis.settings import FingerprintSettings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.common.files import read_arrays
from timechroma.orchestration.job import start_job
from timechroma.reproduction.readings.stable_share import stable_counts, stable_table
from timechroma.scoring.tables import write_table

job = start_job(globals())
samples, truth = read_by_attack(job.input.signals)[ORIGINAL], read_truth(job.input.truth)
readings = [FingerprintSettings(**settings) for settings in job.params.readings]
patterns = [dict(read_arrays(path))["patterns"] for path in job.input.dictionaries]
dictionaries = dict(zip(readings, patterns, strict=True))
counts = stable_counts(samples, truth, readings[0], dictionaries, job.params.seed)
write_table(job.output.counts, counts)
write_table(job.output.table, stable_table(counts))
