"""Tell whether a finished run is what its command makes at the present commit."""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timechroma.common.files import read_json, write_json
from timechroma.errors import TimechromaError
from timechroma.orchestration import origin
from timechroma.orchestration.planning.config import WORKFLOW_ROOT


def current_files(out: Path) -> tuple[str, list[Path]]:
    """Return the target and the files of the run in `out`, or raise if any file is stale."""
    if not (record := out / "work/invocation.json").exists():
        raise TimechromaError(f"{out} has no finished run to publish")
    run, now = read_json(record), origin.commit()
    again = f"run `{run['command']}` again"
    if not now:
        raise TimechromaError("results can only be published from a git checkout")
    if now.endswith(origin.CHANGED):
        raise TimechromaError(
            f"the code has changes that are not committed; commit them and {again}"
        )
    if run["commit"] != now:
        raise TimechromaError(f"{out} is out of date: it was not made at commit {now[:7]}; {again}")
    files = _planned(run)
    if stale := [file["output_file"] for file in files if file["plan"] != "no update"]:
        raise TimechromaError(f"{len(stale)} files are out of date, such as {stale[0]}; {again}")
    return run["target"], [Path(file["output_file"]) for file in files]


def _planned(run: dict) -> list[dict[str, str]]:
    """Get Snakemake's summary of the run's files, with what it would do about each."""
    variables = {origin.COMMAND_VARIABLE: run["command"], origin.TARGET_VARIABLE: run["target"]}
    with tempfile.TemporaryDirectory() as folder:
        write_json(config := Path(folder, "config.json"), run["config"])
        words = [
            run["target"],
            "--summary",
            "--dry-run",
            *origin.RERUN_FLAGS,
            "--nolock",
            "--cores",
            "1",
        ]
        words += ["--snakefile", str(WORKFLOW_ROOT / "Snakefile"), "--configfile", str(config)]
        done = subprocess.run(
            [sys.executable, "-m", "snakemake", *words],
            capture_output=True,
            text=True,
            env=os.environ | variables,
        )
    if done.returncode:
        raise TimechromaError(f"Snakemake cannot check the run: {done.stderr.strip()[-300:]}")
    table = (line for line in done.stdout.splitlines() if "\t" in line)  # Its log comes there too.
    return list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
