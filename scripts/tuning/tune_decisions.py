"""Rule tune_decisions."""

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_arrays, read_json, write_json
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.readings.tuning import Tuner, best


def main(job: Job) -> None:
    load_methods()
    files = job.input.signals, job.input.truth, job.input.dictionary
    tuner = Tuner.read(job.wildcards.method, Settings(**job.params.settings), *files)
    choices = best(read_json(job.input.fingerprints))["choices"]
    write_json(job.output.trials, tuner.decisions(choices, read_arrays(*job.input.songs)))


if __name__ == "__main__":
    run(main, globals())
