"""From an entry of workflow/report/figures.yaml to its PNG, its PDF and its caption."""

import importlib
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd

from timechroma.common.files import atomic, read_json, write_text
from timechroma.common.plots import RED, STYLE
from timechroma.experiments.scoring.tables import read_table
from timechroma.figures import restyling
from timechroma.figures.quotes import robustness_songs

FOOTER_LETTERS_PER_INCH = 17


def render(
    name: str, entry: Mapping[str, Any], tables: Path, out: Path, look: Mapping[str, Any]
) -> None:
    """Draw figure `name` from the CSV files in `tables` into the folder `out`.

    `look` is the config's section `figures`.
    """
    module, function = entry["draw"].split(".")
    draw = getattr(importlib.import_module(f"timechroma.figures.{module}"), function)
    run = {} if entry.get("without_run") else read_json(tables / "run.json")
    is_generated = run.get("corpus", {}).get("origin") == "generated music"
    data = {key: _chosen(read_table(tables / f"{key}.csv"), look) for key in entry["tables"]}
    footer = " ".join(filter(None, [_songs(entry, run, data), _failures(data)]))
    write_text(out / f"{name}.txt", f"{entry['caption']} {footer}".strip() + "\n")
    with matplotlib.rc_context(STYLE | restyling.font_settings(look)):
        config = pd.json_normalize(run.get("config", {}))
        figure = draw(data | {"config": config}, **entry.get("with", {}))
        if look["width_inches"]:
            restyling.set_width(figure, look["width_inches"])
        restyling.fit_legend(figure)
        if look["footer"] or is_generated:
            figure.supxlabel(
                textwrap.fill(footer, round(FOOTER_LETTERS_PER_INCH * figure.get_figwidth())),
                x=0.995,
                ha="right",
                fontsize=7,
                color=RED if is_generated else "#555555",
            )
        if look["greyscale"]:
            restyling.to_greys(figure)
        for suffix, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
            with atomic(out / f"{name}.{suffix}") as scratch:
                figure.savefig(scratch, metadata=metadata)
            figure.set_layout_engine("none")  # the second format keeps the first one's layout


def _chosen(table: pd.DataFrame, look: Mapping[str, Any]) -> pd.DataFrame:
    """A table that has none of the chosen methods stays whole."""
    if "method" not in table or not (chosen := table["method"].isin(look["methods"])).any():
        return table
    return table[chosen]


def _songs(entry: Mapping[str, Any], run: Mapping[str, Any], data: Mapping) -> str:
    """The music, and as many songs as this figure used."""
    if "songs" not in entry:
        return ""
    used = dict(run.get("songs_used", {}))
    if "songs" in data.get("robustness", ()):
        used["robustness"] = robustness_songs(data["robustness"], run["config"])
    try:
        return f"{run['corpus']['note']}. {entry['songs'].format(**used)}".strip()
    except KeyError:  # earlier releases recorded less
        return f"{run['corpus']['note']}."


def _failures(data: Mapping[str, pd.DataFrame]) -> str:
    """So that no one takes a gap in a curve for a miss."""
    return " ".join(
        f"{label} {failure} on {count} queries, which are left out."
        for table in data.values()
        if "failure" in table
        for (label, failure), count in table.value_counts(["label", "failure"]).items()  # type: ignore[misc]
    )
