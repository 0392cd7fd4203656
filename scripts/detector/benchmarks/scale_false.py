"""Count the false rows in an hour, at each threshold and each size of library."""

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.scoring.tables import read_table, write_table

job = start_job(globals())
with_benchmarks()
from benchmarks import absent_music

corpus = Corpus(job.input.corpus)
played, songs = absent_music.played_songs(corpus), {song.id: song for song in corpus.songs}
rows = {hours: read_table(*job.input[f"rows_{hours}"]) for hours in job.params.seconds}
seconds = {hours: total / len(played) for hours, total in job.params.seconds.items()}
for name, table in absent_music.tables(rows, seconds, played, songs).items():
    write_table(job.output[name], table)
