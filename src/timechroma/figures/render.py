"""From an entry of workflow/report/figures.yaml to its PNG and PDF."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib

from timechroma.common.files import atomic, read_json
from timechroma.common.plots import RED, STYLE
from timechroma.experiments.scoring.tables import read_table


def render(name: str, entry: Mapping[str, Any], tables: Path, out: Path) -> None:
    """Draw figure `name` from the CSV files in `tables` into the folder `out`."""
    module, function = entry["draw"].split(".")
    draw = getattr(importlib.import_module(f"timechroma.figures.{module}"), function)
    corpus = read_json(tables / "run.json")["corpus"]
    is_generated = corpus["origin"] == "generated music"
    with matplotlib.rc_context(STYLE):
        data = {table: read_table(tables / f"{table}.csv") for table in entry["tables"]}
        figure = draw(data, **entry.get("with", {}))
        figure.supxlabel(
            f"{corpus['note']} ({corpus['songs']} songs)",
            x=0.995,
            ha="right",
            fontsize=8 if is_generated else 7,
            color=RED if is_generated else "#555555",
        )
        for suffix, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            with atomic(out / f"{name}.{suffix}") as scratch:
                figure.savefig(scratch, metadata=metadata)
            figure.set_layout_engine("none")  # the second format keeps the first one's layout
