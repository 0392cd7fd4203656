"""Rule tune_threshold."""

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.common.files import read_arrays, write_json
from timechroma.experiments.reproduction.extraction import Extractor
from timechroma.experiments.reproduction.readings.tuning import Tuner
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.plugins import load_methods


def main(job: Job) -> None:
    load_methods()
    settings, learned = Settings(**job.params.settings), dict(read_arrays(job.input.dictionary))
    extractor = Extractor(job.wildcards.method, settings, learned=learned)
    tuner = Tuner(
        extractor, read_by_attack(job.input.signals), read_truth(job.input.truth), settings
    )
    write_json(job.output.trials, tuner.threshold(read_arrays(*job.input.songs)))


if __name__ == "__main__":
    run(main, globals())
