"""Put every variant's measures into one table, and rank the variants."""

from timechroma.orchestration.job import start_job
from timechroma.reproduction.sweep import ranking
from timechroma.scoring.tables import read_table, write_table

job = start_job(globals())
base_cost = read_table(job.input.study[0])["core_seconds_per_hour"].iloc[0]
scored = []
for number, (name, role, settings) in enumerate(job.params.variants):
    tables = {key: read_table(paths[number]) for key, paths in job.input.items()}
    scored.append(
        ranking.ScoredVariant(name, role, settings, ranking.resampled_measures(tables, base_cost))
    )
base, *variants = scored
tidy = ranking.tidy_table(variants, base)
write_table(job.output.sweep, tidy)
write_table(job.output.ranking, ranking.ranking(tidy))
