"""Write a test set's references and queries as files, with the music's credits."""

from pathlib import Path

from timechroma.attacks.signals import pack
from timechroma.audio.rates import RATE
from timechroma.common.files import read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.scoring.tables import write_table
from timechroma.testbed.sets import exporting

job = start_job(globals())
name, music = job.wildcards.test_set, [Corpus(listing) for listing in job.input.music]
rate = job.params.mashup_rate if name == exporting.MASHUP else RATE
songs = exporting.references_of(name, music, job.params.absent)
references = ((song.id, pack(song.read(), rate)) for song in songs)
exporting.write_audio(job.output.references, references, rate)
queries = ((exporting.query_id(key), signal) for key, signal in read_arrays(*job.input.queries))
exporting.write_audio(job.output.queries, queries, rate)

credits = exporting.credits(music)
write_table(job.output.credits, credits.reset_index())
packages = list(credits["collection"].unique())
if name in exporting.WITH_VOICES:
    packages.append("voices")
exporting.write_licences(job.output.licences, (Path(job.params.cache, p) for p in packages))
