"""The choices that the paper leaves open. A reading is a set of changes to the primary reading.

The report's second page gives the words of the paper that the primary reading follows. Tuned
methods are no readings.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import Any

import pandas as pd

PRIMARY = "the primary reading"
# Each change has the words that follow a verdict, and a short name for the specification curve.
CHANGES = {
    "nearest_settings": ("among the nearest settings", "near settings"),
    "by_maxima": ("by the maxima kept", "by maxima"),
    "one_pixel": ("to one pixel", "one pixel"),
    "least_similar": ("by the least similar pattern", "least similar"),
    "gain_control": ("with gain control", "gain control"),
    "reverse": ("in reverse", "reverse"),
    "no_scale": ("without the scale", "no scale"),
    "per_point": ("per point", "per point"),
    "exact_scale": ("with the exact scale", "exact scale"),
    "orders": ("with orders 1 to 12", "orders 1–12"),
    "unit": ("with unit patches", "unit patches"),
    "small_maxima": ("with maxima of 3 × 3 pixels", "3 × 3 maxima"),
    "adjoining": ("with adjoining widths", "adjoining"),
    "equation_1": ("with equation 1", "equation 1"),
    "two_pairs": ("with two pairs", "two pairs"),
    "r3": ("with the engine R3", "engine R3"),
    "one_second": ("to within 1 s", "within 1 s"),
    "whole_grid": ("on our whole grid", "whole grid"),
    "range_ends": ("at the named range's ends", "range's ends"),
    "mild_noise": ("at 40 dB", "at 40 dB"),
}
METHOD_CHANGES = ("orders", "unit")


class Reading(frozenset[str]):
    """A set of keys of CHANGES. Its measures are named as in `outcomes.MEASURES`."""

    @classmethod
    def named(cls, name: str) -> "Reading":
        parts = name.split(", ")
        return cls(key for key, (words, _) in CHANGES.items() if words in parts)

    @property
    def name(self) -> str:
        return ", ".join(words for key, (words, _) in CHANGES.items() if key in self) or PRIMARY

    @property
    def in_words(self) -> str:
        """The name reads as a part of a sentence here, with each "with" said once."""
        parts = self.name.split(", ")
        added = [part.removeprefix("with ") for part in parts if part.startswith("with ")]
        parts = [part for part in parts if not part.startswith("with ")]
        if added:
            parts[:0] = [f"with {added[0]}", *added[1:]]
        return " and ".join(", ".join(parts).rsplit(", ", 1))

    @property
    def method(self) -> str:
        return "_".join(["proposed", *(key for key in METHOD_CHANGES if key in self)])

    @property
    def correct(self) -> str:
        share = "per point" if "per_point" in self else "per match"
        return share if "no_scale" in self else f"{share}, with the scale"

    @property
    def matcher(self) -> str:
        """These words follow the name of a measure of song identification."""
        return ", by equation 1" if "equation_1" in self else ""

    def span(self, change: str) -> str:
        """Name the range of attacks, for a claim whose range depends on this change."""
        usual, changed = {
            "whole_grid": ("named", "whole"),
            "range_ends": ("beyond", "ends"),
            "mild_noise": ("whole", "ends"),
        }[change]
        return changed if change in self else usual


def every_reading(changes: Iterable[str]) -> Iterator[Reading]:
    """Yield each combination of these changes, beginning with the primary reading."""
    keys = sorted(changes, key=list(CHANGES).index)
    for count in range(len(keys) + 1):
        yield from map(Reading, combinations(keys, count))


def under_each_reading(measure: Callable[[Reading], pd.Series], *changes: str) -> dict[str, Any]:
    """Return `primary` and `others` for a claim on which these changes bear."""
    results = {reading.name: measure(reading) for reading in every_reading(changes)}
    return {"primary": results.pop(PRIMARY), "others": results}
