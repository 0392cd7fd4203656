"""Rule performances."""

from pathlib import Path

from timechroma.common.files import atomic, write_json
from timechroma.common.seeds import generator
from timechroma.corpus.builder import build_corpus
from timechroma.corpus.performances import PIECES, SECONDS, performances
from timechroma.experiments.sets.roles import SETS
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    where, name = job.params.where, SETS[job.wildcards.part]
    sources = performances(name, Path(where["cache"]), where["mirror"])
    with atomic(job.output.audio) as folder:
        listing = build_corpus(
            sources,
            folder,
            count=len(sources),
            fewest=2,
            seconds=(SECONDS / 2, 2 * SECONDS),
            random=generator(0, "performances"),
            about={"origin": PIECES[name]},
        )
    write_json(job.output.listing, listing)


if __name__ == "__main__":
    run(main, globals())
