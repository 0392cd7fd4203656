"""Rule mashup."""

import logging

import soundfile

from timechroma.attacks.mashups import make_mashup, write_truth
from timechroma.audio.rates import RATE
from timechroma.common.files import atomic
from timechroma.common.seeds import generator
from timechroma.corpus.songs import Corpus
from timechroma.errors import TimechromaError
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.stages.subjects import draw_evenly, scored
from timechroma.testbed.sets.roles import roles

log = logging.getLogger("timechroma")


def main(job: Job) -> None:
    corpus = Corpus(job.input.corpus)
    random = generator(job.params.seed, job.wildcards.subject)
    database, absent = corpus.split(job.params.absent)
    if len(absent) < job.params.absent:
        log.warning(
            "corpus.absent is %d, but of %d songs only %d can be kept out of the database",
            *(job.params.absent, len(corpus.songs), len(absent)),
        )
    if job.wildcards.subject == "tuning":
        songs = roles(corpus.songs).calibration
    else:
        untuned = scored(database, job.params.tuned_on)
        songs = draw_evenly(untuned, job.params.snippets, random) + absent
    if not songs:
        raise TimechromaError(f"too few songs for the {job.wildcards.subject}; raise corpus.count")
    samples, truth = make_mashup(songs, job.params.seconds, random)
    with atomic(job.output.audio) as scratch:
        soundfile.write(scratch, samples, RATE)
    write_truth(job.output.truth, truth)


if __name__ == "__main__":
    run(main, globals())
