"""A run's report: one page that needs no other file."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from timechroma.common.files import read_json
from timechroma.common.pages import data_url, write_page
from timechroma.experiments.scoring.tables import read_table
from timechroma.figures import table1


def write_report(figures: Mapping[str, Mapping[str, Any]], tables: Path, out: Path) -> None:
    """Write out/report.html from the CSV files in `tables` and the PNG files in out/figures."""
    run = read_json(tables / "run.json")
    with (tables / "songs.csv").open(encoding="utf-8", newline="") as file:
        songs = sorted(csv.DictReader(file), key=lambda song: song["title"])
    write_page(
        out / "report.html",
        Path(__file__).with_suffix(".html"),
        run=run,
        settings=yaml.safe_dump(run["config"], sort_keys=False, default_flow_style=None),
        claims=read_table(tables / "claims.csv").fillna(""),
        table1=table1.wide(read_table(tables / "table1.csv")),
        recall=read_table(tables / "search_recall.csv").drop(columns="method").round(2),
        songs=songs,
        figures=[
            {**entry, "url": data_url((out / "figures" / f"{name}.png").read_bytes(), "image/png")}
            for name, entry in figures.items()
        ],
    )
