"""Rule blind_music."""

from pathlib import Path

from timechroma.common.files import atomic, write_json
from timechroma.common.seeds import generator
from timechroma.corpus.builder import build_corpus
from timechroma.experiments.sets import blind
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    sources = blind.sources(Path(job.params.where["cache"]), job.params.where["mirror"])
    with atomic(job.output.audio) as folder:
        listing = build_corpus(
            sources,
            folder,
            count=len(sources),
            fewest=2,
            seconds=blind.SONG_SECONDS,
            random=generator(0, blind.NAME),
            about={"origin": blind.NAME},
        )
    write_json(job.output.listing, listing)


if __name__ == "__main__":
    run(main, globals())
