"""Rule detector_libraries."""

import shutil

from timechroma.detector.library import Library
from timechroma.experiments.corpus import Corpus
from timechroma.experiments.roles import roles
from timechroma.experiments.signals import unpack
from timechroma.files import atomic, read_arrays
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    indexed = {song.id for song in roles(Corpus(job.input.corpus).songs).indexed}
    with atomic(job.output.database) as folder, Library(folder, create=True, threads=1) as library:
        for name, signal in read_arrays(*job.input.songs):
            library.add_samples(
                name.split("@")[0], unpack(signal), sample_rate=job.params.sample_rate
            )
    with atomic(job.output.indexed) as folder:
        shutil.copytree(job.output.database, folder)
        with Library(folder, threads=1) as library:
            for stored in library.songs():
                if stored.song not in indexed:
                    library.remove(stored.song)
            library.add()  # brings the index up to date, so that no later job writes here


if __name__ == "__main__":
    run(main, globals())
