"""Search one share of the user's recordings."""

from pathlib import Path

from timechroma.common.files import write_json
from timechroma.orchestration import scan
from timechroma.orchestration.job import start_job

job = start_job(globals())
library = job.params.library["path"]
answer_folder = Path(job.output.answers).with_name("recordings")
answers = scan.search(
    job.params.recordings, library, job.params.effort, answer_folder, job.params.code
)
write_json(job.output.answers, answers)
