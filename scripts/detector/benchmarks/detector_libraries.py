"""Build a library of the paper's database, and one of the part that the evaluation indexes."""

from timechroma.common.files import atomic
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.reproduction.stages.roles import read_songs, songs_in_roles
from timechroma.testbed.sets.roles import roles
from timechroma.testbed.systems.libraries import build_library, copy_part

job = start_job(globals())
signals = read_songs(job.input.signals, songs_in_roles(job.input.songs, "database"))
with atomic(job.output.database) as folder:
    build_library(folder, signals, job.params.sample_rate, job.input.model)
indexed = {song.id for song in roles(Corpus(job.input.corpus).songs).indexed}
with atomic(job.output.indexed) as folder:
    copy_part(job.output.database, folder, indexed)
