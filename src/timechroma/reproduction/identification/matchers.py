"""Section IV can be read to use either of two matchers: a threshold, or equation 1."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.reproduction.identification.identifying import Searched

ANY_ANGLE = 4.0  # No angle reaches this many radians.


def by_equation_1(settings: Settings) -> Settings:
    return replace(settings, neighbour_radians=ANY_ANGLE, neighbour_ratio=settings.angle_ratio)


def by_both_matchers(search: Searched, attacks: Sequence[str], settings: Settings) -> pd.DataFrame:
    """Return the counts under the settings' matcher, and as ratio_NAME those under equation 1."""
    by_ratio = search.counts(attacks, by_equation_1(settings))
    by_ratio = by_ratio.drop(columns=["song", "attack", "snippets"]).add_prefix("ratio_")
    return search.counts(attacks, settings).join(by_ratio)


def ratio_counts(counts: pd.DataFrame) -> pd.DataFrame:
    """Take equation 1's counts from a table of `by_both_matchers`, under their plain names."""
    by_ratio = counts.filter(regex="^(ratio_.*|song|attack|snippets)$")
    return by_ratio.rename(columns=lambda name: name.removeprefix("ratio_"))
