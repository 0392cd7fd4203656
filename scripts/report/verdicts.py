"""Check the paper's claims against the counts, of all songs and of each kind of music."""

from timechroma.orchestration.job import start_job
from timechroma.reproduction.verdicts import music
from timechroma.reproduction.verdicts.claims import claims
from timechroma.reproduction.verdicts.judging import best_reading, judge
from timechroma.reproduction.verdicts.method_claims import method_claims
from timechroma.reproduction.verdicts.outcomes import Outcomes
from timechroma.scoring.tables import read_table, write_table

job = start_job(globals())
tables, rules = {name: read_table(path) for name, path in job.input.items()}, job.params.rules
outcomes, is_large = Outcomes(tables, rules), len(tables["songs"]) >= rules["fewest_songs"]
listed = [*method_claims(outcomes), *claims(outcomes, job.params.intervals)]
judged, readings = judge(listed, is_large_enough=is_large)
write_table(job.output.claims, judged)
write_table(job.output.readings, readings)
write_table(job.output.best_reading, best_reading(readings))
write_table(job.output.summary, outcomes.summary())
write_table(job.output.paired, outcomes.paired())
kinds = music.by_music(outcomes, job.params.album)
write_table(job.output.music, music.music_table(kinds))
write_table(job.output.music_verdicts, music.music_verdicts(kinds, job.params.intervals))
