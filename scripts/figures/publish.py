"""Rule publish."""

import sys
from pathlib import Path

from timechroma.orchestration.freshness import current_files
from timechroma.orchestration.job import Job, run
from timechroma.reports.publishing import publish


def main(job: Job) -> None:
    source = Path(job.params.run)
    print(f"Published in {publish(source, *current_files(source))}", file=sys.stderr)


if __name__ == "__main__":
    run(main, globals())
