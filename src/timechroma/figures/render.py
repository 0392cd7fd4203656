"""Turn an entry of workflow/report/figures.yaml into its PNG, its PDF and its caption."""

import importlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from timechroma.common.files import atomic, read_json, write_text
from timechroma.common.plots import RED, STYLE
from timechroma.figures import restyling, style
from timechroma.figures.footers import footer
from timechroma.scoring.tables import read_table

USUAL_INCHES = 7.16  # This is the width of two columns of a journal's page.
DOTS_PER_INCH = 150
FOOTER_POINTS = 7


def render(
    name: str,
    entry: Mapping[str, Any],
    tables: Path,
    out: Path,
    look: Mapping[str, Any],
    run: Mapping[str, Any] | None = None,
) -> None:
    """Draw figure `name` from the CSV files in `tables` into the folder `out`.

    `look` is the config's section `figures`. `run` describes the run, in place of its run.json.
    """
    with drawing(entry, tables, look, run) as (figure, caption):
        write_text(out / f"{name}.txt", caption + "\n")
        # Saving would lay the figure out, and draw it once more, for each format.
        figure.set_dpi(DOTS_PER_INCH)
        if layout := figure.get_layout_engine():
            layout.execute(figure)
        figure.set_layout_engine(None)
        for suffix, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            with atomic(out / f"{name}.{suffix}") as scratch:
                figure.savefig(scratch, metadata=metadata, dpi=DOTS_PER_INCH)


@contextmanager
def drawing(
    entry: Mapping[str, Any],
    tables: Path,
    look: Mapping[str, Any],
    run: Mapping[str, Any] | None = None,
) -> Iterator[tuple[Figure, str]]:
    """Yield the figure and its caption. Its style holds until the block ends."""
    module, _, function = entry["draw"].rpartition(".")
    draw = getattr(importlib.import_module(f"timechroma.{module}"), function)
    if run is None:
        run = {} if entry.get("without_run") else read_json(tables / "run.json")
    is_generated = run.get("corpus", {}).get("origin") == "generated music"
    data = {key: _chosen(read_table(tables / f"{key}.csv"), entry, look) for key in entry["tables"]}
    note, width = footer(entry, run, data), look["width_inches"] or USUAL_INCHES
    page: dict[Any, Any] = {"figure.figsize": (width, width)}
    with matplotlib.rc_context(STYLE | page | restyling.font_settings(look)):
        config = pd.json_normalize(run.get("config", {}))
        figure = draw(data | {"config": config}, **entry.get("with", {}))
        if note and (look["footer"] or is_generated):
            text = style.wrapped(note, width, FOOTER_POINTS)
            colour = RED if is_generated else "#555555"
            figure.supxlabel(text, x=0.995, ha="right", fontsize=FOOTER_POINTS, color=colour)
            lines = text.count("\n") + 1
            figure.set_figheight(figure.get_figheight() + lines * 1.2 * FOOTER_POINTS / 72)
        if look["greyscale"]:
            restyling.to_greys(figure)
        yield figure, f"{entry['caption']} {note}".strip()


def _chosen(table: pd.DataFrame, entry: Mapping[str, Any], look: Mapping[str, Any]) -> pd.DataFrame:
    """Keep the methods that the config or else the figure names, or else all but our other forms.

    A table that has none of those stays whole.
    """
    if "method" not in table:
        return table
    methods = table["method"]
    plain = [
        name for name in methods.unique() if entry.get("all_forms") or not style.form_of(name)[1]
    ]
    for wanted in (look["methods"], entry.get("methods", ()), plain):
        if methods.isin(wanted).any():
            return table[methods.isin(wanted)]
    return table
