"""Copy a run's tables, figures and report to docs/results."""

import sys
from pathlib import Path

from timechroma.orchestration.freshness import current_files
from timechroma.orchestration.job import start_job
from timechroma.reports.publishing import publish

job = start_job(globals())
source = Path(job.params.run)
print(f"Published in {publish(source, *current_files(source))}", file=sys.stderr)
