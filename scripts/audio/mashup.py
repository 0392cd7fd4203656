"""Join snippets of songs into one query, and write down what plays where."""

import logging

import soundfile

from timechroma.attacks.mashups import make_mashup, write_truth
from timechroma.audio.rates import RATE
from timechroma.common.files import atomic
from timechroma.common.seeds import generator
from timechroma.corpus.songs import Corpus
from timechroma.errors import TimechromaError
from timechroma.orchestration.job import start_job
from timechroma.reproduction.stages.sampling import draw_evenly, scored
from timechroma.testbed.sets.roles import roles

log = logging.getLogger("timechroma")

job = start_job(globals())
corpus = Corpus(job.input.corpus)
random = generator(job.params.seed, job.wildcards.mashup)
database, absent = corpus.split(job.params.absent)
if len(absent) < job.params.absent:
    log.warning(
        "corpus.absent is %d, but of %d songs only %d can be kept out of the database",
        *(job.params.absent, len(corpus.songs), len(absent)),
    )
if job.wildcards.mashup == "tuning":
    songs = roles(corpus.songs).calibration
else:
    untuned = scored(database, job.params.tuned_on)
    songs = draw_evenly(untuned, job.params.snippets, random) + absent
if not songs:
    raise TimechromaError(f"too few songs for the {job.wildcards.mashup}; raise corpus.count")
samples, truth = make_mashup(songs, job.params.seconds, random)
with atomic(job.output.audio) as scratch:
    soundfile.write(scratch, samples, RATE)
write_truth(job.output.truth, truth)
