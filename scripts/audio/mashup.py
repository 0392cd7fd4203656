"""Rule mashup."""

import soundfile

from timechroma.attacks.mashups import draw, make_mashup, write_truth
from timechroma.audio.rates import RATE
from timechroma.common.files import atomic
from timechroma.common.seeds import generator
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    corpus = Corpus(job.input.corpus)
    random = generator(job.params.seed, job.wildcards.subject)
    indexed, absent = corpus.split(job.params.absent)
    songs = draw(indexed, job.params.snippets, random) + absent
    samples, truth = make_mashup(songs, job.params.seconds, random)
    with atomic(job.output.audio) as scratch:
        soundfile.write(scratch, samples, RATE)
    write_truth(job.output.truth, truth)


if __name__ == "__main__":
    run(main, globals())
