"""Rules study and study_point."""

from dataclasses import replace
from itertools import product

import pandas as pd

from timechroma.experiments.mashups import read_truth
from timechroma.experiments.robustness import Tolerances
from timechroma.experiments.signals import unpack
from timechroma.experiments.study import study_image, study_spectrogram
from timechroma.experiments.tables import write_table
from timechroma.files import read_arrays
from timechroma.orchestration.job import Job, run
from timechroma.settings import FingerprintSettings


def main(job: Job) -> None:
    signals = {name.split("@")[1]: unpack(s) for name, s in read_arrays(job.input.signals)}
    truth, tolerances = read_truth(job.input.truth), Tolerances(**job.params.scoring)
    base = FingerprintSettings(**job.params.settings)
    grid = job.params.get("grid") or {key: [value] for key, value in job.params.settings.items()}
    rows = []
    if job.wildcards.get("plane") == "stft":
        for window, overlap in product(grid["window_seconds"], grid["overlap"]):
            settings = replace(base, window_seconds=window, overlap=overlap)
            measures = study_spectrogram(signals, truth, settings, tolerances)
            rows.append({"l": window, "l_o": overlap, **measures})
    else:
        for pitches, lowest in product(grid["pitches_per_octave"], grid["lowest_hz"]):
            settings = replace(base, pitches_per_octave=pitches, lowest_hz=lowest)
            by_octaves = study_image(signals, truth, settings, tolerances, grid["octaves"])
            for octaves, measures in zip(grid["octaves"], by_octaves, strict=True):
                rows.append({"m": pitches, "n": octaves, "f0": lowest, **measures})
    write_table(job.output.table, pd.DataFrame(rows))


if __name__ == "__main__":
    run(main, globals())
