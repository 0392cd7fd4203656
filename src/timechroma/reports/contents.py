"""What the report of each group of figures is made of."""

from collections.abc import Mapping
from typing import NamedTuple


class Report(NamedTuple):
    pages: tuple[str, ...]  # the stems of its files, with the front page first
    tables: tuple[str, ...]  # those that it quotes


BLIND_TABLES = ("testbed_lengths", "testbed_highest")  # Only the benchmark has these.


def is_blind(config: Mapping) -> bool:
    """Say whether a run's test set is the benchmark, which has a page of its own."""
    return config["test_set"] == "blind-2" and not config.get("dataset")


def takes_part(figure: Mapping, config: Mapping) -> bool:
    """Say whether a run has the system, ablation, readings or test set that a figure shows."""
    if "blind" in figure:
        return figure["blind"] == is_blind(config)
    if "ablation" in figure["tables"]:
        return bool(config["ablation"]["attacks"])
    if "claims" in figure["tables"]:
        return _varies_matching(config)
    return "system" not in figure or figure["system"] in config["systems"]


def quoted_tables(group: str, config: Mapping) -> list[str]:
    """Name the tables that a group's report quotes in a run with this config."""
    tables = list(REPORTS[group].tables)
    if group == "paper" and config["ablation"]["attacks"]:
        tables.append("ablation")
    if group == "paper" and _varies_matching(config):
        tables.append("table1_reverse")
    if group == "testbed" and is_blind(config):
        tables += BLIND_TABLES
    return tables


def _varies_matching(config: Mapping) -> bool:
    """The config that release 0.3 stored with a run has no `readings`."""
    return "readings" in config and config["readings"]["vary_matching"]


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
