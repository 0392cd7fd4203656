"""Rule productions."""

from timechroma.corpus.listings import write_corpus
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets.roles import development_songs
from timechroma.testbed.sets.training.productions import SECONDS, productions


def main(job: Job) -> None:
    write_corpus(
        productions(development_songs(Corpus(job.input.corpus).songs), job.params.queries),
        job.output.listing,
        job.output.audio,
        seconds=(SECONDS / 2, 2 * SECONDS),
        name="productions",
        origin="the development set",
    )


if __name__ == "__main__":
    run(main, globals())
