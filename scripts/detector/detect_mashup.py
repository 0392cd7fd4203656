"""Rule detect_mashup."""

import pandas as pd

from timechroma.detector.library import Library
from timechroma.experiments import summaries
from timechroma.experiments.attacks import Attack
from timechroma.experiments.mashups import after_attack, read_truth
from timechroma.experiments.signals import unpack
from timechroma.experiments.tables import write_table
from timechroma.files import read_arrays
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    rows = []
    with Library(job.input.library, threads=1) as library:
        indexed = {stored.song for stored in library.songs()}
        for name, signal in read_arrays(job.input.signals):
            if (attack := name.split("@")[1]) in job.params.attacks:
                copies = library.find(unpack(signal), sample_rate=job.params.sample_rate)
                truth = after_attack(read_truth(job.input.truth), Attack.parse(attack))
                scores = summaries.identification_row(copies, truth, indexed)
                rows.append({"label": "Detector", **summaries.describe(attack), **scores})
    write_table(job.output.table, pd.DataFrame(rows).assign(method="detector"))


if __name__ == "__main__":
    run(main, globals())
