"""Rule score_point."""

from pathlib import Path

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.common.files import read_arrays, read_json
from timechroma.orchestration.job import Job, run
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.paper.methods import METHODS
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.identification.scores import score_database, score_mashups
from timechroma.scoring.tables import labelled, write_table


def main(job: Job) -> None:
    load_methods()
    learned, truth = dict(read_arrays(job.input.dictionary)), read_truth(job.input.truth)
    scored = []
    for neighbours, database in zip(job.input.neighbours, job.input.databases, strict=True):
        name, about = Path(database).parent.name, read_json(database)
        search = Searched(dict(read_arrays(neighbours)), about["songs"], truth)
        settings = Settings(**job.params.searchable[name])
        tables = score_database(METHODS[name], about, learned)
        tables |= score_mashups(name, search, job.params.attacks, settings)
        scored.append(
            {k: labelled(own, name, job.params.labels[name]) for k, own in tables.items()}
        )
    for key, path in job.output.items():
        write_table(path, pd.concat(tables[key] for tables in scored))


if __name__ == "__main__":
    run(main, globals())
