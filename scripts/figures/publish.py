"""Rule publish."""

import shutil
from pathlib import Path

from timechroma.errors import TimechromaError
from timechroma.orchestration.job import Job, run


def main(job: Job) -> None:
    source = Path(job.params.run)
    target = Path("docs/results", "" if source.name == "paper" else source.name)
    if not (source / "tables").is_dir():
        raise TimechromaError(f"{source} has no tables to publish")
    for folder in ("tables", "figures"):
        ignore = shutil.ignore_patterns("*.pdf", ".*")
        shutil.copytree(source / folder, target / folder, ignore=ignore, dirs_exist_ok=True)


if __name__ == "__main__":
    run(main, globals())
