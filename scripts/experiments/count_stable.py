"""Rule count_stable."""

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.experiments.reproduction.readings.stable_share import stable_counts, stable_table
from timechroma.experiments.scoring.tables import write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    samples, truth = read_by_attack(job.input.signals)[ORIGINAL], read_truth(job.input.truth)
    counts = stable_counts(samples, truth, Settings(**job.params.settings), job.params.seed)
    write_table(job.output.counts, counts)
    write_table(job.output.table, stable_table(counts))


if __name__ == "__main__":
    run(main, globals())
