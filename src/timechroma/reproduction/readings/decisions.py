"""Change, one at a time, the numbers that song identification needs and the paper does not give."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL
from timechroma.reproduction.identification.identifying import Searched
from timechroma.reproduction.identification.matchers import by_equation_1
from timechroma.reproduction.readings.changes import Change

# Each reading has its setting, the format of a value, and the values that are tried.
DECISIONS: dict[str, tuple[str, str, Sequence[float]]] = {
    "Neighbour rule": ("neighbour_radians", "within {:g} rad", (0.2, 0.3, 0.4, 0.5)),
    "Tolerance of the stretch": ("stretch_tolerance", "{:g}", (0.05, 0.2)),
    "Tolerance of the offset": ("offset_tolerance_seconds", "{:g} s", (0.25, 1)),
    "Fewest matches": ("fewest_matches", "{:g}", (3, 8)),
}


def vary_decisions(
    search: Searched, attacks: Sequence[str], settings: Settings
) -> Iterator[pd.DataFrame]:
    """Yield each change's counts, on the run's own mash-up and database."""

    def counts(chosen: Settings) -> pd.DataFrame:
        # Every attack has the same snippets, so their sum gives the mean rate.
        return search.counts([a for a in attacks if a != ORIGINAL], chosen).assign(attack="all")

    base = counts(settings)
    for reading, (key, text, values) in DECISIONS.items():
        ours = text.format(getattr(settings, key))
        if key == "neighbour_radians":
            yield Change(reading, ours, "equation 1").counted(base, counts(by_equation_1(settings)))
        for value in (value for value in values if value != getattr(settings, key)):
            changed = replace(settings, **{key: value})  # type: ignore[arg-type]
            yield Change(reading, ours, text.format(value)).counted(base, counts(changed))
