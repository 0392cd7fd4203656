"""Rule version_masters."""

from timechroma.attacks.scenes import Scenery
from timechroma.common.files import atomic, write_json
from timechroma.common.seeds import generator
from timechroma.corpus.builder import build_corpus
from timechroma.corpus.songs import Corpus
from timechroma.experiments.sets import versions
from timechroma.experiments.sets.roles import SETS, part_of, roles
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    part = part_of(roles(Corpus(job.input.corpus).songs), SETS[job.params.part])
    scenery = Scenery.read(job.input.scenery)
    sources = versions.sources(part.indexed + part.absent, scenery, job.params.families)
    with atomic(job.output.audio) as folder:
        listing = build_corpus(
            sources,
            folder,
            count=len(sources),
            fewest=2,
            seconds=(1, 2 * versions.SECONDS),
            random=generator(0, "versions"),
            about={"origin": "versions"},
        )
    write_json(job.output.listing, listing)


if __name__ == "__main__":
    run(main, globals())
