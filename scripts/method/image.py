"""Rule image."""

from timechroma.experiments.signals import unpack
from timechroma.files import read_arrays, write_arrays
from timechroma.image import time_chroma
from timechroma.orchestration.job import Job, run
from timechroma.settings import ImageSettings


def main(job: Job) -> None:
    settings = ImageSettings(**job.params.settings)
    signals = read_arrays(job.input.signals)
    write_arrays(
        job.output.images,
        ((name, time_chroma(unpack(signal), settings)) for name, signal in signals),
    )


if __name__ == "__main__":
    run(main, globals())
