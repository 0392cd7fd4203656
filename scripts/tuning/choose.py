"""Write each method's best choices, and a table of every trial."""

from pathlib import Path

from timechroma.attacks.mashups import read_truth
from timechroma.common.files import read_json, write_json
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.reproduction.readings.tuning import summarise
from timechroma.scoring.tables import write_table

job = start_job(globals())
trials = {(path.parent.name, path.stem): read_json(path) for path in map(Path, job.input.trials)}
chosen, table = summarise(trials)
played = {snippet.song for snippet in read_truth(job.input.truth)}
titles = sorted(song.title for song in Corpus(job.input.corpus).songs if song.id in played)
write_json(job.output.chosen, {"chosen": chosen, "songs": titles})
write_table(job.output.table, table)
