"""Rule productions."""

from timechroma.common.files import atomic, write_json
from timechroma.common.seeds import generator
from timechroma.corpus.builder import build_corpus
from timechroma.corpus.songs import Corpus
from timechroma.experiments.sets.roles import development_songs
from timechroma.experiments.sets.training.productions import SECONDS, productions
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    sources = productions(development_songs(Corpus(job.input.corpus).songs))
    with atomic(job.output.audio) as folder:
        listing = build_corpus(
            sources,
            folder,
            count=len(sources),
            fewest=2,
            seconds=(SECONDS / 2, 2 * SECONDS),
            random=generator(0, "productions"),
            about={"origin": "the development set"},
        )
    write_json(job.output.listing, listing)


if __name__ == "__main__":
    run(main, globals())
