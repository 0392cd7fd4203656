"""List the variants that a sweep tries. Its tables call them points.

Each is named by what differs from the base, as in "m=36,n=2". One that ends in ",held" keeps the
base's feature points per second. "reseed=3" is a control, whose dictionary has the third next seed.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, product
from typing import Any, NamedTuple

from timechroma.errors import SettingsError
from timechroma.orchestration.planning.variants import BASE, Variant, name_of_changes

MAX_SWEEP_POINTS = 1000
# These change the pitches that the image holds, and with them the number of its maxima.
CHANGE_DENSITY = ("octaves", "lowest_hz")


class Swept(NamedTuple):
    """A variant's role is base, setting, free (it also has a held form), held or control."""

    variant: Variant
    role: str


def sweep_variants(
    base: Variant, values: Mapping[str, list], *, is_grid: bool, reseeds: int, hold_points: bool
) -> dict[str, Swept]:
    """Return, by name, every combination of the values or each value alone, and the controls."""

    def derived(name: str, role: str, **changes: Any) -> dict[str, Swept]:
        variant = replace(base, name=name, folder=name, attacked_role="", **changes)
        return {name: Swept(variant, role)}

    sizes = [len(tried) for tried in values.values()]
    if (count := math.prod(sizes) if is_grid else sum(sizes)) > MAX_SWEEP_POINTS:
        raise SettingsError(f"sweep: {count} points pass the limit of {MAX_SWEEP_POINTS}")
    lists = [[(key, value) for value in tried] for key, tried in values.items()]
    swept: dict[str, Swept] = {}
    for pairs in product(*lists) if is_grid else [(), *((pair,) for pair in chain(*lists))]:
        name, settings = (
            name_of_changes(dict(pairs), base.settings),
            {**base.settings, **dict(pairs)},
        )
        if name == BASE:
            swept[BASE] = Swept(base, "base")
        elif hold_points and any(settings[key] != base.settings[key] for key in CHANGE_DENSITY):
            swept |= derived(name, "free", settings=settings)
            swept |= derived(f"{name},held", "held", settings=settings, held_to=base.folder)
        else:
            swept |= derived(name, "setting", settings=settings)
    for step in range(1, reseeds + 1):
        swept |= derived(f"reseed={step}", "control", seed=base.seed + step)
    return swept
