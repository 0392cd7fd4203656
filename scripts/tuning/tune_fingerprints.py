"""Rule tune_fingerprints."""

from timechroma.analysis.settings import Settings
from timechroma.common.files import write_json
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.readings.tuning import Tuner
from timechroma.reproduction.robustness.matches import Tolerances


def main(job: Job) -> None:
    load_methods()
    files = job.input.signals, job.input.truth, job.input.dictionary
    tuner = Tuner.read(job.wildcards.method, Settings(**job.params.settings), *files)
    budget, density, tolerances = (
        job.params.trials,
        job.params.density,
        Tolerances(**job.params.scoring),
    )
    write_json(
        job.output.trials, tuner.fingerprints(job.wildcards.measure, budget, density, tolerances)
    )


if __name__ == "__main__":
    run(main, globals())
