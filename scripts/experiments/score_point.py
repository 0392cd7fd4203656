"""Rule score_point."""

from pathlib import Path

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.common.files import read_arrays, read_json
from timechroma.experiments.reproduction import point_scores
from timechroma.experiments.reproduction.identifying import Searched
from timechroma.experiments.scoring.tables import read_table, write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    learned, truth = dict(read_arrays(job.input.dictionary)), read_truth(job.input.truth)
    scored = []
    for method, label in job.params.labels.items():
        own = {
            name: [path for path in job.input[name] if Path(path).parent.name == method]
            for name in ("clips", "neighbours", "databases")
        }
        tables = point_scores.score_clips(read_table(*own["clips"]))
        if settings := job.params.searchable.get(method):
            about = read_json(*own["databases"])
            search = Searched(dict(read_arrays(*own["neighbours"])), about["songs"], truth)
            tables |= point_scores.score_database(method, about, learned)
            tables |= point_scores.score_mashups(
                method, search, job.params.attacks, Settings(**settings)
            )
        scored.append(point_scores.labelled(tables, method, label))
    for name, path in job.output.items():
        write_table(path, pd.concat(tables[name] for tables in scored if name in tables))


if __name__ == "__main__":
    run(main, globals())
