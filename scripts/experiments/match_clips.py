"""Rule match_clips."""

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_arrays
from timechroma.experiments.reproduction.robustness import Tolerances, match_clips
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.plugins import load_methods
from timechroma.paper.methods import METHODS


def main(job: Job) -> None:
    load_methods()
    method, settings = METHODS[job.wildcards.method], Settings(**job.params.settings)
    tolerances = Tolerances(**job.params.scoring)
    counts = match_clips(read_arrays(job.input.clips), method, settings, tolerances)
    write_table(job.output.counts, counts)


if __name__ == "__main__":
    run(main, globals())
