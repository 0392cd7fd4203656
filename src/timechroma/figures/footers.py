"""Write a figure's footer, which names its music, its songs, and why anything is missing."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from timechroma.figures.style import Tables


def footer(entry: Mapping[str, Any], run: Mapping[str, Any], data: Tables) -> str:
    return " ".join(filter(None, [_songs(entry, run, data), _too_few(data), _failures(data)]))


def robustness_songs(table: pd.DataFrame, config: Mapping) -> str:
    """Say how many songs robustness was measured on, and how much of each."""
    seconds, count = config["clip_seconds"], table["songs"].max()
    return f"{count} songs, {seconds:g} s of each" if seconds else f"{count} whole songs"


def _songs(entry: Mapping[str, Any], run: Mapping[str, Any], data: Tables) -> str:
    """Name the music, and say how many songs this figure used."""
    if "songs" not in entry:
        return ""
    used = dict(run["songs_used"])
    if "robustness" in data:
        used["robustness"] = robustness_songs(data["robustness"], run["config"])
    return f"{run['corpus']['note']}. {entry['songs'].format(**used)}".strip()


def _too_few(data: Tables) -> str:
    ends = [table.filter(regex="(^|_)low$") for table in data.values()]
    has_none = any(lows.size and lows.isna().to_numpy().all() for lows in ends)
    return "Too few songs for intervals." if has_none else ""


def _failures(data: Tables) -> str:
    """Name the systems' failures, so that no one takes a gap in a curve for a miss."""
    return " ".join(
        f"{label} {failure} on {count} queries, which are left out."
        for table in data.values()
        if "failure" in table
        for (label, failure), count in table.value_counts(["label", "failure"]).items()  # type: ignore[misc]
    )
