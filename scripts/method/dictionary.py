"""Rule dictionary."""

from timechroma.analysis.settings import FingerprintSettings
from timechroma.common.files import read_arrays, write_arrays
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.stages.extraction import with_learned_radius
from timechroma.reproduction.stages.learning import count_candidates, learn


def main(job: Job) -> None:
    settings = FingerprintSettings(**job.params.settings)
    held = float(dict(read_arrays(*job.input.base)).get("points_per_second", 0))
    images = read_arrays(*job.input.images)
    patches, learned = learn(images, settings, job.params.seed, job.params.readings, held)
    used = with_learned_radius(settings, learned)
    learned |= count_candidates(read_arrays(*job.input.images), used)
    # They take hundreds of megabytes, and only those of the run's own settings are used again.
    write_arrays(job.output.patches, patches.items() if job.wildcards.point == "base" else ())
    write_arrays(job.output.dictionary, learned.items())


if __name__ == "__main__":
    run(main, globals())
