"""Rule listen."""

import soundfile

from timechroma.errors import TimechromaError
from timechroma.experiments.attacks import RATE
from timechroma.experiments.corpus import Corpus
from timechroma.experiments.signals import attacked, clip_of, to_pcm
from timechroma.files import atomic
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    what, seed = job.wildcards.what, job.params.seed
    if what in ("mashup", "study"):
        samples = soundfile.read(job.input.source, dtype="float32")[0]
    else:
        corpus = Corpus(job.input.source)
        songs = {song.id: song for song in corpus.songs}
        if what not in songs:
            raise TimechromaError(f"{what} is not mashup, study or an id in tables/songs.csv")
        samples = clip_of(corpus, songs[what], job.params.seconds, seed)
    with atomic(job.output.audio) as scratch:
        soundfile.write(scratch, to_pcm(attacked(samples, what, job.wildcards.attack, seed)), RATE)


if __name__ == "__main__":
    run(main, globals())
