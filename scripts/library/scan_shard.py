"""Rule scan_shard."""

from pathlib import Path

from timechroma.common.files import write_json
from timechroma.orchestration import scan
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    library, kept = job.params.library["path"], Path(job.output.answers).with_name("recordings")
    answers = scan.search(job.params.recordings, library, job.params.effort, kept, job.params.code)
    write_json(job.output.answers, answers)


if __name__ == "__main__":
    run(main, globals())
