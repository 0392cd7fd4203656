"""Rule performances."""

from pathlib import Path

from timechroma.corpus.listings import write_corpus
from timechroma.corpus.performances import PIECES, SECONDS, performances
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets.roles import SETS


def main(job: Job) -> None:
    where, name = job.params.where, SETS[job.wildcards.part]
    sources = performances(name, Path(where["cache"]), where["mirror"])
    write_corpus(
        sources,
        job.output.listing,
        job.output.audio,
        seconds=(SECONDS / 2, 2 * SECONDS),
        name="performances",
        origin=PIECES[name],
    )


if __name__ == "__main__":
    run(main, globals())
