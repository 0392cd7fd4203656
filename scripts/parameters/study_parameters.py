"""Measure how well the maxima and their patches survive attacks, for each setting of a grid."""

from timechroma.analysis.settings import FingerprintSettings
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.orchestration.job import start_job
from timechroma.reproduction.parameters.study import study_grid, study_table
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.scoring.tables import write_table

job = start_job(globals())
plane, grid = job.wildcards.plane, job.params.grid
signals, truth = read_by_attack(job.input.signals), read_truth(job.input.truth)
base, tolerances = FingerprintSettings(**job.params.settings), Tolerances(**job.params.scoring)
counts = study_grid(plane, grid, signals, truth, base, tolerances)
write_table(job.output.counts, counts)
write_table(job.output.table, study_table(counts))
