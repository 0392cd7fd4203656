"""Rule detector_libraries."""

from timechroma.common.files import atomic, read_arrays
from timechroma.corpus.songs import Corpus
from timechroma.orchestration.job import Job, run
from timechroma.testbed.sets.roles import roles
from timechroma.testbed.systems.libraries import build_library, copy_part


def main(job: Job) -> None:
    with atomic(job.output.database) as folder:
        build_library(
            folder, read_arrays(*job.input.songs), job.params.sample_rate, job.input.model
        )
    indexed = {song.id for song in roles(Corpus(job.input.corpus).songs).indexed}
    with atomic(job.output.indexed) as folder:
        copy_part(job.output.database, folder, indexed)


if __name__ == "__main__":
    run(main, globals())
