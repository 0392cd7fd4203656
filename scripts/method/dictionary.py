"""Learn one variant's patterns from the database's songs."""

from functools import partial

import numpy as np

from timechroma.analysis.settings import FingerprintSettings
from timechroma.common.files import read_arrays, write_arrays
from timechroma.orchestration.job import start_job
from timechroma.reproduction.stages.learning import learn
from timechroma.reproduction.stages.roles import read_songs, songs_in_roles
from timechroma.reproduction.sweep.density import hold_points, points_per_second

job = start_job(globals())
settings = FingerprintSettings(**job.params.settings)
read_images = partial(read_songs, job.input.images, songs_in_roles(job.input.songs, "database"))
patches, learned = learn(read_images(), settings, job.params.seed)
if job.params.sets_density:
    density = points_per_second(read_images(), learned["patterns"], settings)
    learned["points_per_second"] = np.array(density)
if job.input.held_to:
    density = float(dict(read_arrays(*job.input.held_to))["points_per_second"])
    learned |= hold_points(read_images, learned["patterns"], settings, density)
# The patches take hundreds of megabytes, and only the rule vary_dictionary needs any.
write_arrays(job.output.patches, patches.items() if job.wildcards.variant == "proposed" else ())
write_arrays(job.output.dictionary, learned.items())
