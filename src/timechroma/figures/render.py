"""From an entry of workflow/report/figures.yaml to its PNG, its PDF and its caption."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd

from timechroma.common.files import atomic, read_json, write_text
from timechroma.common.plots import RED, STYLE
from timechroma.experiments.scoring.tables import read_table


def render(name: str, entry: Mapping[str, Any], tables: Path, out: Path) -> None:
    """Draw figure `name` from the CSV files in `tables` into the folder `out`."""
    module, function = entry["draw"].split(".")
    draw = getattr(importlib.import_module(f"timechroma.figures.{module}"), function)
    run = read_json(tables / "run.json")
    is_generated = run["corpus"]["origin"] == "generated music"
    write_text(out / f"{name}.txt", f"{entry['caption']} {_footer(entry, run)}".strip() + "\n")
    with matplotlib.rc_context(STYLE):
        data = {table: read_table(tables / f"{table}.csv") for table in entry["tables"]}
        figure = draw(data | {"config": pd.json_normalize(run["config"])}, **entry.get("with", {}))
        figure.supxlabel(
            _footer(entry, run),
            x=0.995,
            ha="right",
            fontsize=8 if is_generated else 7,
            color=RED if is_generated else "#555555",
        )
        for suffix, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            with atomic(out / f"{name}.{suffix}") as scratch:
                figure.savefig(scratch, metadata=metadata)
            figure.set_layout_engine("none")  # the second format keeps the first one's layout


def _footer(entry: Mapping[str, Any], run: Mapping[str, Any]) -> str:
    """The music, and as many songs as this figure used."""
    if "songs" not in entry:
        return ""
    try:
        return (
            f"{run['corpus']['note']}. {entry['songs'].format(**run.get('songs_used', {}))}".strip()
        )
    except KeyError:  # release 0.1 did not record them
        return f"{run['corpus']['note']}."
