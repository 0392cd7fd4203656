"""A run's tables and figures to docs/results, and figures from whatever tables there are."""

import gzip
import shutil
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from timechroma.common.files import read_json
from timechroma.errors import TimechromaError
from timechroma.figures.render import render
from timechroma.reports.contents import REPORTS, takes_part
from timechroma.reports.report import has_report, write_report

PUBLISHED = Path("docs/results")
# A target's folder there. The others take the name of the run's folder.
FOLDERS = {"detector": "detector", "speed": "speed", "train": "training", "tune": "tuning"}
# Every answer takes megabytes, and the systems' times differ from run to run.
LEFT_OUT = ("answers.csv", "testbed_answers.csv", "systems.csv")


def publish(source: Path, target: str, files: Sequence[Path]) -> Path:
    """Replace a folder of docs/results with the `files` of one run, and return it."""
    folder = PUBLISHED / FOLDERS.get(target, "" if source.name == "paper" else source.name)
    for part in ("tables", "figures"):
        shutil.rmtree(folder / part, ignore_errors=True)
    fronts = [f"{report.pages[0]}.md" for report in REPORTS.values()]
    for path in files:
        part = path.parent.relative_to(source).as_posix()
        if path.name in LEFT_OUT or not (part in ("tables", "figures") or path.suffix == ".md"):
            continue
        copy = folder / part / ("README.md" if path.name in fronts else path.name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if path.name.startswith("song_"):
            copy.with_suffix(".csv.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
        else:
            shutil.copy(path, copy)
    return folder


def redraw(run_folder: Path, figures: Mapping[str, Mapping], look: Mapping, threads: int) -> None:
    """Redraw the run in `run_folder` and those in results/, or else the published ones."""
    folders = sorted({run_folder, *Path("results").glob("*")})
    runs = {out: out / "tables" for out in folders}
    runs = {out: tables for out, tables in runs.items() if _ready(figures, tables)} or {
        Path("results/published", run.parents[1].relative_to(PUBLISHED)): run.parent
        for run in sorted(PUBLISHED.glob("**/tables/run.json"))
    }
    if not runs:
        raise TimechromaError(f"{run_folder} has no tables yet")
    for out, tables in runs.items():
        ready = _ready(figures, tables)
        with ProcessPoolExecutor(threads) as pool:
            for drawn in [
                pool.submit(render, *item, tables, out / "figures", look) for item in ready.items()
            ]:
                drawn.result()
        for group in REPORTS:
            group_figures = {
                name: figure for name, figure in ready.items() if figure["group"] == group
            }
            if has_report(group, tables):
                write_report(group, group_figures, tables, out)
        print(f"Drew {len(ready)} figures from {tables} into {out / 'figures'}", file=sys.stderr)


def _ready(figures: Mapping[str, Mapping], tables: Path) -> dict[str, Mapping]:
    run = read_json(tables / "run.json") if (tables / "run.json").exists() else None
    return {
        name: figure
        for name, figure in figures.items()
        if all((tables / f"{table}.csv").exists() for table in figure["tables"])
        and (takes_part(figure, run["config"]) if run else figure.get("without_run"))
    }
