"""What the report of each group of figures is made of."""

from collections.abc import Mapping
from typing import NamedTuple


class Report(NamedTuple):
    pages: tuple[str, ...]  # the stems of its files, with the front page first
    tables: tuple[str, ...]  # those that it quotes


def takes_part(figure: Mapping, config: Mapping) -> bool:
    """Whether a run has the system that a figure shows. Releases without `systems` all had it."""
    return "system" not in figure or figure["system"] in config.get("systems", [figure["system"]])


REPORTS = {
    "paper": Report(
        ("report", "readings"),
        (
            "claims",
            "readings",
            "summary",
            "paired",
            "music",
            "music_verdicts",
            "table1",
            "ablation",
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
        tuple(f"testbed_{own}" for own in ("found", "false", "hits", "systems", "manifest")),
    ),
}
