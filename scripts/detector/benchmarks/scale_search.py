"""Search one batch of clips in one library, at one effort."""

from pathlib import Path

from timechroma.common.files import read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job, with_benchmarks
from timechroma.scoring.tables import write_table
from timechroma.testbed.sets.queries import read_copies

job = start_job(globals())
with_benchmarks()
from benchmarks import scale

hours, effort = int(job.wildcards.hours), job.wildcards.effort
signals = (
    (name, signal)
    for name, signal in read_arrays(job.input.signals)
    if scale.is_asked(name, effort, job.params.thorough_clips)
)
library, truth = Path(job.input.built).with_name("library"), read_copies(job.input.truth)
games = {song.id: song.collection for song in Corpus(job.input.corpus).songs}
table = scale.search_clips(library, signals, truth, effort, games)
write_table(job.output.table, table.assign(hours=hours, effort=effort))
