"""What the report of each group of figures is made of."""

from collections.abc import Mapping
from typing import NamedTuple


class Report(NamedTuple):
    pages: tuple[str, ...]  # the stems of its files, with the front page first
    tables: tuple[str, ...]  # those that it quotes


def takes_part(figure: Mapping, config: Mapping) -> bool:
    """Say whether a run has the system, the ablation or the readings that a figure shows."""
    if "ablation" in figure["tables"]:
        return bool(config["ablation"]["attacks"])
    if "claims" in figure["tables"]:
        return bool(config["readings"]["vary_matching"])
    return "system" not in figure or figure["system"] in config["systems"]


def quoted_tables(group: str, config: Mapping) -> list[str]:
    """Name the tables that a group's report quotes in a run with this config."""
    tables = list(REPORTS[group].tables)
    if group == "paper" and config["ablation"]["attacks"]:
        tables.append("ablation")
    if group == "paper" and config["readings"]["vary_matching"]:
        tables.append("table1_reverse")
    return tables


REPORTS = {
    "paper": Report(
        ("report", "readings"),
        (
            "claims",
            "readings",
            "best_reading",
            "summary",
            "paired",
            "music",
            "music_verdicts",
            "table1",
            "stable",
            "points",
            "clusters",
            "dictionary_stability",
            "study_stft",
            "study_image",
            "search_recall",
            "identification",
            "robustness",
        ),
    ),
    "sweep": Report(("sweep",), ("sweep",)),
    "testbed": Report(
        ("testbed",),
        tuple(f"testbed_{name}" for name in ("found", "false", "hits", "systems", "manifest")),
    ),
}
