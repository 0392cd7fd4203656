"""Have one system answer a share of a test set's queries."""

from dataclasses import asdict
from pathlib import Path

from timechroma.audio.folders import list_audio
from timechroma.common.files import read_json, write_json
from timechroma.orchestration.job import note, start_job
from timechroma.scoring.sheets import write_rows
from timechroma.testbed.systems.floor import floor_seconds
from timechroma.testbed.systems.programs import Program, mark_failure

job = start_job(globals())
queries = list_audio([job.input.queries]).files[int(job.wildcards.shard) :: job.params.shards]
has_index = not read_json(job.input.indexing)["failed"]
program = Program(**job.params.program, on_output=note)
rows, outcome = program.search(queries if has_index else [], Path(job.input.folder))
if job.params.has_floor:
    outcome.floor_seconds = floor_seconds(queries)
mark_failure(job.output.outcome, outcome)
write_rows(job.output.answers, rows)
write_json(job.output.outcome, asdict(outcome))
