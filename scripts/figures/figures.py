"""Rule figures."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from timechroma.errors import TimechromaError
from timechroma.figures.render import render
from timechroma.figures.report import write_report
from timechroma.orchestration.job import Job, run

PUBLISHED = Path("docs/results")


def main(job: Job) -> None:
    own = Path(job.params.run)
    folders = sorted({own, *Path("results").glob("*")})
    runs = {out: out / "tables" for out in folders if (out / "tables/run.json").exists()}
    runs = runs or {
        Path("results/published", run.parents[1].relative_to(PUBLISHED)): run.parent
        for run in sorted(PUBLISHED.glob("**/tables/run.json"))
    }
    if not runs:
        raise TimechromaError(f"{own} has no tables yet")
    for out, tables in runs.items():
        ready = {
            name: figure
            for name, figure in job.params.figures.items()
            if all((tables / f"{table}.csv").exists() for table in figure["tables"])
        }
        with ProcessPoolExecutor(job.threads) as pool:
            for drawn in [
                pool.submit(render, *item, tables, out / "figures") for item in ready.items()
            ]:
                drawn.result()
        if (tables / "claims.csv").exists():
            paper = {name: figure for name, figure in ready.items() if figure["group"] == "paper"}
            write_report(paper, tables, out)
        print(f"Drew {len(ready)} figures from {tables} into {out / 'figures'}", file=sys.stderr)


if __name__ == "__main__":
    run(main, globals())
