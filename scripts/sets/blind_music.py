"""Rule blind_music."""

from pathlib import Path

from timechroma.corpus.listings import write_corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets import blind


def main(job: Job) -> None:
    sources = blind.sources(Path(job.params.where["cache"]), job.params.where["mirror"])
    write_corpus(
        sources,
        job.output.listing,
        job.output.audio,
        seconds=blind.SONG_SECONDS,
        name=blind.NAME,
        origin=blind.NAME,
    )


if __name__ == "__main__":
    run(main, globals())
