"""Rule tracker_modules."""

from pathlib import Path

from timechroma.corpus.listings import write_corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets.training.trackers import PACKAGE, SECONDS, tracker_modules


def main(job: Job) -> None:
    write_corpus(
        tracker_modules(Path(job.params.where["cache"]), job.params.where["mirror"]),
        job.output.listing,
        job.output.audio,
        seconds=SECONDS,
        name="modules",
        origin=PACKAGE,
    )


if __name__ == "__main__":
    run(main, globals())
