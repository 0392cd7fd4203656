"""Rule dictionary."""

import numpy as np

from timechroma.dictionary import cluster, sample_patches
from timechroma.files import read_arrays, write_arrays
from timechroma.orchestration.job import Job, run
from timechroma.points import candidates
from timechroma.settings import FingerprintSettings


def main(job: Job) -> None:
    settings = FingerprintSettings(**job.params.settings)
    patches, maxima, frames = {}, 0, 0
    for name, image in read_arrays(*job.input.images):
        patches[name] = sample_patches(image, settings, seed=job.params.seed)
        maxima += len(candidates(image, settings)[0])
        frames += len(image)
    by_name = dict(sorted(patches.items()))  # the same order for any number of shards
    learned = {
        "patterns": cluster(
            np.concatenate(list(by_name.values())), settings.patterns, seed=job.params.seed
        ),
        "candidates": np.array(maxima),
        "seconds": np.array(frames * settings.frame_seconds),
    }
    write_arrays(job.output.patches, by_name.items())
    write_arrays(job.output.dictionary, learned.items())


if __name__ == "__main__":
    run(main, globals())
