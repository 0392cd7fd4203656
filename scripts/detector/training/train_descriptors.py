"""Learn the model that describes points, and the index's quantisers."""

from timechroma.attacks.signals import pack, unpack
from timechroma.common.files import atomic
from timechroma.corpus.songs import Corpus
from timechroma.detector.training import descriptors
from timechroma.orchestration.job import start_job
from timechroma.testbed.sets.roles import development_songs
from timechroma.testbed.sets.training.queries import attacked_pairs

job = start_job(globals())
songs, rate = (
    development_songs(Corpus(job.input.corpus).songs),
    descriptors.SETTINGS.sample_rate,
)
openings = (unpack(pack(song.read(0, descriptors.SONG_SECONDS), rate)) for song in songs)
model = descriptors.train(openings, attacked_pairs(songs, rate))
with atomic(job.output.model) as scratch:
    scratch.write_bytes(model.to_bytes())
