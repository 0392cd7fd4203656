"""Write an attacked mash-up, or a song's attacked excerpt, as a WAV file."""

import soundfile

from timechroma.attacks.signals import attacked, to_pcm
from timechroma.audio.rates import RATE
from timechroma.common.files import atomic
from timechroma.corpus.songs import Corpus
from timechroma.errors import TimechromaError
from timechroma.orchestration.job import start_job

job = start_job(globals())
what, seed = job.wildcards.what, job.params.seed
if job.input.source.endswith(".flac"):
    samples = soundfile.read(job.input.source, dtype="float32")[0]
elif song := next((song for song in Corpus(job.input.source).songs if song.id == what), None):
    samples = song.clip(job.params.seconds, seed)
else:
    raise TimechromaError(f"{what} is not mashup, study or an id in tables/songs.csv")
with atomic(job.output.audio) as scratch:
    soundfile.write(scratch, to_pcm(attacked(samples, what, job.wildcards.attack, seed)), RATE)
