"""A run's tables and figures to docs/results, and figures from whatever tables there are."""

import shutil
import sys
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from timechroma.errors import TimechromaError
from timechroma.figures.contents import REPORTS
from timechroma.figures.render import render
from timechroma.figures.report import has_report, write_report

PUBLISHED = Path("docs/results")
TOO_LARGE = ("song_", "answers.", "testbed_answers.")  # megabytes each


def publish(source: Path) -> None:
    """The detector's results get a folder of their own, because other commands make them."""
    target = PUBLISHED / ("" if source.name in ("paper", "full") else source.name)
    if not (source / "tables").is_dir():
        raise TimechromaError(f"{source} has no tables to publish")
    for path in [*source.glob("tables/[!.]*"), *source.glob("figures/[!.]*")]:
        if path.name == "run.json" or path.name.startswith(
            TOO_LARGE
        ):  # run.json follows its tables
            continue
        is_detectors = path.name.startswith(("detector_", "speed.", "scale", "training."))
        folder = target / "detector" if is_detectors else target
        (folder / path.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copy(path, folder / path.parent.name)
        if path.suffix == ".csv":
            shutil.copy(source / "tables/run.json", folder / "tables")
    for stem, _ in reversed(REPORTS.values()):
        if (source / f"{stem}.md").exists():
            shutil.copy(source / f"{stem}.md", target / "README.md")


def redraw(own: Path, figures: Mapping[str, Mapping], look: Mapping, threads: int) -> None:
    """Redraw the run in `own` and those in results/; if there is none, the published ones."""
    folders = sorted({own, *Path("results").glob("*")})
    runs = {out: out / "tables" for out in folders}
    runs = {out: tables for out, tables in runs.items() if _ready(figures, tables)} or {
        Path("results/published", run.parents[1].relative_to(PUBLISHED)): run.parent
        for run in sorted(PUBLISHED.glob("**/tables/run.json"))
    }
    if not runs:
        raise TimechromaError(f"{own} has no tables yet")
    for out, tables in runs.items():
        ready = _ready(figures, tables)
        with ProcessPoolExecutor(threads) as pool:
            for drawn in [
                pool.submit(render, *item, tables, out / "figures", look) for item in ready.items()
            ]:
                drawn.result()
        for group in REPORTS:
            own_figures = {
                name: figure for name, figure in ready.items() if figure["group"] == group
            }
            if has_report(group, tables):
                write_report(group, own_figures, tables, out)
        print(f"Drew {len(ready)} figures from {tables} into {out / 'figures'}", file=sys.stderr)


def _ready(figures: Mapping[str, Mapping], tables: Path) -> dict[str, Mapping]:
    return {
        name: figure
        for name, figure in figures.items()
        if all((tables / f"{table}.csv").exists() for table in figure["tables"])
        and (figure.get("without_run") or (tables / "run.json").exists())
    }
