"""Rule image."""

from timechroma.analysis.image import time_chroma
from timechroma.analysis.settings import ImageSettings
from timechroma.attacks.signals import unpack
from timechroma.common.files import read_arrays, write_arrays
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    settings = ImageSettings(**job.params.settings)
    signals = read_arrays(job.input.signals)
    write_arrays(
        job.output.images,
        ((name, time_chroma(unpack(signal), settings)) for name, signal in signals),
    )


if __name__ == "__main__":
    run(main, globals())
