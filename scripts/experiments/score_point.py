"""Rule score_point."""

from pathlib import Path

from timechroma.analysis.settings import Settings
from timechroma.attacks.mashups import read_truth
from timechroma.common.files import read_arrays, read_json
from timechroma.experiments.reproduction.point_scores import Searched, score_point
from timechroma.experiments.scoring.tables import read_table, write_table
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    labels = job.params.labels
    clips = {
        method: read_table(*(path for path in job.input.clips if Path(path).parent.name == method))
        for method in labels
    }
    searched = {
        method: Searched(dict(read_arrays(neighbours)), read_json(about), radians)
        for (method, radians), neighbours, about in zip(
            job.params.searchable.items(), job.input.neighbours, job.input.databases, strict=True
        )
    }
    learned, truth = dict(read_arrays(job.input.dictionary)), read_truth(job.input.truth)
    settings = Settings(**job.params.settings)
    tables = score_point(labels, clips, searched, learned, truth, job.params.attacks, settings)
    for name, path in job.output.items():
        write_table(path, tables[name])


if __name__ == "__main__":
    run(main, globals())
