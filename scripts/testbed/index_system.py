"""Rule index_system."""

from dataclasses import asdict
from pathlib import Path

from timechroma.audio.folders import list_audio
from timechroma.common.files import write_json
from timechroma.orchestration.job import Job, note, run
from timechroma.testbed.systems.programs import Program, mark_failure


def main(job: Job) -> None:
    program = Program(**job.params.program, said=note)
    outcome = program.index(list_audio([job.input.references]).files, Path(job.output.folder))
    mark_failure(job.output.outcome, outcome)
    write_json(job.output.outcome, asdict(outcome))


if __name__ == "__main__":
    run(main, globals())
