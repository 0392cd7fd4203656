"""Compute the time-chroma images of one batch, as energies."""

from timechroma.analysis.image import energy_image
from timechroma.analysis.settings import ImageSettings
from timechroma.attacks.signals import unpack
from timechroma.common.files import read_arrays, write_arrays
from timechroma.orchestration.job import start_job

job = start_job(globals())
settings, signals = ImageSettings(**job.params.settings), read_arrays(job.input.signals)
images = ((name, energy_image(unpack(signal), settings)) for name, signal in signals)
write_arrays(job.output.images, images)
