"""Have one system index a test set's references."""

from dataclasses import asdict
from pathlib import Path

from timechroma.audio.folders import list_audio
from timechroma.common.files import write_json
from timechroma.orchestration.job import note, start_job
from timechroma.testbed.systems.floor import floor_seconds
from timechroma.testbed.systems.programs import Program, mark_failure

job = start_job(globals())
program = Program(**job.params.program, on_output=note)
references = list_audio([job.input.references]).files
outcome = program.index(references, Path(job.output.folder))
if job.params.has_floor:
    outcome.floor_seconds = floor_seconds(references)
mark_failure(job.output.outcome, outcome)
write_json(job.output.outcome, asdict(outcome))
