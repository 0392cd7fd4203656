"""Rule publish."""

import shutil
from pathlib import Path

from timechroma.errors import TimechromaError
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    source, target = Path(job.params.run), Path("docs/results")
    if not (source / "tables").is_dir():
        raise TimechromaError(f"{source} has no tables to publish")
    for folder in ("tables", "figures"):
        ignore = shutil.ignore_patterns("*.pdf", ".*")
        shutil.copytree(source / folder, target / folder, ignore=ignore, dirs_exist_ok=True)


if __name__ == "__main__":
    run(main, globals())
