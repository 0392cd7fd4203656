"""Rule merge_library."""

from pathlib import Path

from timechroma.detector.library import Library
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    with Library(
        Path(job.output.merged).resolve().parent, create=True, threads=job.threads
    ) as library:
        library.merge(*job.input.shards, replace=True)  # the shards hold today's files
        library.prune(job.params.songs)


if __name__ == "__main__":
    run(main, globals())
