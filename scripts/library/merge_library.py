"""Rule merge_library."""

from timechroma.common.files import atomic
from timechroma.detector.library import Library
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    with (
        atomic(job.output.library) as folder,
        Library(folder, create=True, threads=job.threads) as library,
    ):
        library.merge(*job.input.shards)


if __name__ == "__main__":
    run(main, globals())
