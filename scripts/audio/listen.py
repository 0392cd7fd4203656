"""Rule listen."""

import soundfile

from timechroma.attacks.signals import attacked, to_pcm
from timechroma.audio.rates import RATE
from timechroma.common.files import atomic
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.stages import subjects


def main(job: Job) -> None:
    what, seed = job.wildcards.what, job.params.seed
    samples = subjects.named(what, job.input.source, job.params.seconds, seed)
    with atomic(job.output.audio) as scratch:
        soundfile.write(scratch, to_pcm(attacked(samples, what, job.wildcards.attack, seed)), RATE)


if __name__ == "__main__":
    run(main, globals())
