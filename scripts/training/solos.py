"""Rule solos."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.listings import write_corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets.training.solos import SECONDS, solos


def main(job: Job) -> None:
    write_corpus(
        solos(Scenery.read(job.input.scenery), job.params.queries),
        job.output.listing,
        job.output.audio,
        seconds=(SECONDS / 2, 2 * SECONDS),
        name="solos",
        origin="solos",
    )


if __name__ == "__main__":
    run(main, globals())
