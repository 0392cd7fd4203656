"""The choices that the paper leaves open: the primary reading of each, and the other fair ones.

The report's second page gives the words of the paper that each primary reading follows. Tuned
methods are no readings.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Reading:
    """The defaults are the primary reading. Measures are named as in `outcomes.MEASURES`."""

    method: str = "proposed"
    correct: str = "per match, with the scale"
    scale: str = "scale"
    matcher: str = ""  # appended to the name of a measure of song identification
    included: str = "included"
    span: str = "named"
    severe: str = "beyond"
    noise: str = "whole"


# A field of Reading: its other values, by the words that follow a verdict.
OTHERS = {
    "method": {"with orders 1 to 12": "proposed_orders", "with unit patches": "proposed_unit"},
    "correct": {"without the scale": "per match", "per point": "per point, with the scale"},
    "scale": {"with the exact scale": "nearest scale"},
    "matcher": {"with equation 1": ", by equation 1"},
    "included": {"to within 1 s": "nearly included"},
    "span": {"on our whole grid": "whole"},
    "severe": {"at the named range's ends": "ends"},
    "noise": {"at 40 dB": "ends"},
}


def under_each_reading(measure: Callable[[Reading], pd.Series], *fields: str) -> dict[str, Any]:
    """Return `primary` and `others` for a claim that depends on these fields of Reading."""
    others = {
        name: measure(replace(Reading(), **{field: value}))
        for field in fields
        for name, value in OTHERS[field].items()
    }
    return {"primary": measure(Reading()), "others": others}
