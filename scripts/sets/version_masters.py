"""Rule version_masters."""

from timechroma.attacks.scenes import Scenery
from timechroma.corpus.listings import write_corpus
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets import versions
from timechroma.testbed.sets.roles import SETS, part_of, roles


def main(job: Job) -> None:
    part = part_of(roles(Corpus(job.input.corpus).songs), SETS[job.params.part])
    scenery = Scenery.read(job.input.scenery)
    sources = versions.sources(part.indexed + part.absent, scenery, job.params.families)
    write_corpus(
        sources,
        job.output.listing,
        job.output.audio,
        seconds=(1, 2 * versions.SECONDS),
        name="versions",
        origin="versions",
    )


if __name__ == "__main__":
    run(main, globals())
