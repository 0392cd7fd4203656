"""Rule count_stable."""

from dataclasses import replace

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.attacks.mashups import read_truth
from timechroma.attacks.signals import read_by_attack
from timechroma.common.files import read_arrays
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.readings.stable_share import stable_counts, stable_table
from timechroma.scoring.tables import write_table


def main(job: Job) -> None:
    samples, truth = read_by_attack(job.input.signals)[ORIGINAL], read_truth(job.input.truth)
    settings, learned = Settings(**job.params.settings), dict(read_arrays(job.input.dictionary))
    dictionaries = {settings: learned["patterns"]}
    for name, reading in job.params.readings.items():
        dictionaries[replace(settings, **reading)] = learned[f"patterns@{name}"]
    counts = stable_counts(samples, truth, settings, dictionaries, job.params.seed)
    write_table(job.output.counts, counts)
    write_table(job.output.table, stable_table(counts))


if __name__ == "__main__":
    run(main, globals())
