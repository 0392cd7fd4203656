"""Search one batch of the test set's songs in one library, each with itself hidden."""

from pathlib import Path

from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.scoring.tables import write_table

job = start_job(globals())
with_benchmarks()
from benchmarks import absent_music

songs = absent_music.played_songs(Corpus(job.input.corpus))
batch, library = (
    songs[int(job.wildcards.shard) :: job.params.shards],
    Path(job.input.built).with_name("library"),
)
write_table(
    job.output.table, absent_music.search_hidden(library, batch, job.params.seconds / len(songs))
)
