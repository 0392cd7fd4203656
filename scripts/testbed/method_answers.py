"""Rule method_answers."""

from dataclasses import asdict

import numpy as np

from timechroma.analysis.settings import Settings
from timechroma.common.files import read_arrays, read_json, write_json
from timechroma.orchestration.job import Job, read_usage, run
from timechroma.reproduction.identification.identifying import Searched
from timechroma.scoring.sheets import write_rows
from timechroma.testbed.sets.exporting import MASHUP, query_id
from timechroma.testbed.systems.programs import Outcome


def main(job: Job) -> None:
    about, settings = read_json(job.input.database), Settings(**job.params.settings)
    search = Searched(dict(read_arrays(job.input.neighbours)), about["songs"], [])
    rows = [
        {"query": query_id(f"{MASHUP}@{attack}"), **asdict(copy)}
        for attack in job.params.attacks
        for copy in search.decide(attack, settings)[1]
    ]
    write_rows(job.output.answers, rows)
    # The job match_mashup both builds the index and searches it.
    building, (index, searches) = about["index_core_seconds"], job.params.logs
    for path, logs, moved, size in (
        (job.output.indexing, index, building, about["bytes"] / 1e6),
        (job.output.searching, searches, -building, 0),
    ):
        seconds, megabytes = np.array([read_usage(log) for log in logs]).T
        write_json(path, asdict(Outcome(seconds.sum() + moved, megabytes.max(), size)))


if __name__ == "__main__":
    run(main, globals())
