"""Turn the counts of every variant, song and attack into the rates of figures 4 to 7."""

from timechroma.orchestration.job import start_job
from timechroma.reproduction.robustness.scores import robustness_table, song_counts
from timechroma.scoring.tables import write_table

job = start_job(globals())
counts = song_counts(job.input.counts, job.params.labels, job.params.attacks)
write_table(job.output.counts, counts)
write_table(job.output.rates, robustness_table(counts))
