"""The points of a sweep, and their names.

A point is a set of method settings, named "base" or by what differs, as in "m=36,n=2". Two more
words may stand in a name. "held" holds the points per second at the base's, by the radius of the
maxima. "reseed=3" learns the dictionary with the third next seed, and serves as a control.
"""

import math
from collections.abc import Mapping
from itertools import chain, product
from typing import Any

from timechroma.analysis.settings import SYMBOLS
from timechroma.errors import SettingsError

BASE, HELD, RESEED = "base", "held", "reseed"
MAX_SWEEP_POINTS = 1000
SHORT_NAMES = {name: symbol for symbol, name in SYMBOLS.items()}
# These change the pitches that the image holds, and with them the number of its maxima.
CHANGE_DENSITY = {"octaves", "lowest_hz"}


def sweep_points(base: Mapping[str, Any], swept: Mapping[str, list], *, is_grid: bool) -> list[str]:
    """Every combination of the swept values, or each of them alone."""
    sizes = [len(values) for values in swept.values()]
    if (count := math.prod(sizes) if is_grid else sum(sizes)) > MAX_SWEEP_POINTS:
        raise SettingsError(f"sweep: {count} points pass the limit of {MAX_SWEEP_POINTS}")
    lists = [[(key, value) for value in values] for key, values in swept.items()]
    combinations = product(*lists) if is_grid else [(), *((one,) for one in chain(*lists))]
    names = (
        ",".join(f"{SHORT_NAMES.get(k, k)}={v}" for k, v in changed if v != base[k]) or BASE
        for changed in combinations
    )
    return list(dict.fromkeys(names))


def with_roles(points: list[str], *, reseeds: int, hold_points: bool) -> dict[str, str]:
    """The points with their held forms and the controls, and each one's role in sweep.csv."""
    roles: dict[str, str] = {}
    for point in points:
        if hold_points and CHANGE_DENSITY & {SYMBOLS.get(key, key) for key in changes(point)}:
            roles |= {point: "free", f"{point},{HELD}": "held"}
        else:
            roles[point] = "base" if point == BASE else "setting"
    return roles | {f"{RESEED}={step}": "control" for step in range(1, reseeds + 1)}


def changes(point: str) -> dict[str, str]:
    """The method settings in a point's name."""
    return {key: value for key, value in _parts(point).items() if key not in (BASE, HELD, RESEED)}


def is_held(point: str) -> bool:
    return HELD in _parts(point)


def seed_step(point: str) -> int:
    return int(_parts(point).get(RESEED, 0))


def _parts(point: str) -> dict[str, str]:
    return {key: value for key, _, value in (part.partition("=") for part in point.split(","))}
