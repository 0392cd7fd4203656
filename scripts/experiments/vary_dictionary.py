"""Rule vary_dictionary."""

from dataclasses import replace

import pandas as pd

from timechroma.analysis.settings import FingerprintSettings
from timechroma.common.files import read_arrays
from timechroma.orchestration.job import Job, run
from timechroma.reproduction.anatomy.dictionary_stability import stability
from timechroma.scoring.tables import write_table


def main(job: Job) -> None:
    learned, params = dict(read_arrays(job.input.dictionary)), job.params
    patches = [patches for _, patches in read_arrays(job.input.patches)]
    settings = FingerprintSettings(**params.settings)
    tables = [stability(patches, learned["patterns"], settings, params.seed, params.subsets)]
    # This reading clusters the same patches.
    if settings.clustered == "pixels" and "patterns@proposed_unit" in learned:
        patterns, scaled = (
            learned["patterns@proposed_unit"],
            replace(settings, clustered="unit_pixels"),
        )
        tables.append(stability(patches, patterns, scaled, params.seed, params.subsets))
    write_table(job.output.table, pd.concat(tables))


if __name__ == "__main__":
    run(main, globals())
