"""Build the two libraries in which the training's queries are searched."""

from timechroma.attacks.signals import pack
from timechroma.common.files import atomic
from timechroma.common.seeds import generator
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import start_job
from timechroma.testbed.sets.queries import DETECTOR_RATE
from timechroma.testbed.sets.training.queries import Music
from timechroma.testbed.sets.training.wear import worn
from timechroma.testbed.systems.libraries import build_library

job = start_job(globals())
music = Music.of(*map(Corpus, job.input.music))
for name, songs in music.libraries().items():
    signals = (
        (song.id, pack(worn(song.read(), generator(0, "wear", song.title)), DETECTOR_RATE))
        for song in songs
    )
    with atomic(job.output[name]) as folder:
        build_library(folder, signals, DETECTOR_RATE, [job.input.model])
