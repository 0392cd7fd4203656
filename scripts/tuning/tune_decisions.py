"""Rule tune_decisions."""

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.common.files import read_arrays, read_json, write_json
from timechroma.experiments.reproduction.tuning import Tuner, best
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.plugins import load_methods
from timechroma.paper.methods import METHODS


def main(job: Job) -> None:
    load_methods()
    tuner = Tuner(
        METHODS[job.wildcards.method],
        read_by_attack(job.input.signals),
        read_truth(job.input.truth),
        dict(read_arrays(job.input.dictionary))["patterns"],
        Settings(**job.params.settings),
    )
    choices = best(read_json(job.input.fingerprints))["choices"]
    write_json(job.output.trials, tuner.decisions(choices, read_arrays(*job.input.songs)))


if __name__ == "__main__":
    run(main, globals())
