"""Rule attack."""

from collections.abc import Iterator

import numpy as np
import soundfile

from timechroma.experiments.corpus import Corpus
from timechroma.experiments.signals import attacked_signals, clip_of
from timechroma.files import write_arrays
from timechroma.orchestration.job import Job, run


def subjects(job: Job) -> Iterator[tuple[str, np.ndarray]]:
    subject, selection = job.wildcards.subject, job.params.selection
    if subject in ("mashup", "study"):
        yield subject, soundfile.read(job.input.source, dtype="float32")[0]
        return
    corpus = Corpus(job.input.source)
    songs, _ = corpus.split(selection.get("absent", 0))
    for song in songs[int(job.wildcards.shard) :: selection["shards"]]:
        yield song.id, clip_of(corpus, song, selection.get("seconds", 0), job.params.seed)


def main(job: Job) -> None:
    options = {"seed": job.params.seed, "sample_rate": job.params.sample_rate}
    write_arrays(
        job.output.signals,
        (
            signal
            for name, samples in subjects(job)
            for signal in attacked_signals(samples, name, job.params.attacks, **options)
        ),
    )


if __name__ == "__main__":
    run(main, globals())
