"""The parts of a test set that a table gives lines to."""

from collections.abc import Iterator

import pandas as pd

from timechroma.scoring.pairs import Pairs

ALL = "all"


def groups(pairs: Pairs, by: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    """The names and stretches of all the truth, and of each value of its column `by`."""
    stretches = pairs.truth.stretches
    yield ALL, stretches
    for value, own in stretches.groupby(by, sort=False, dropna=False) if by else ():
        yield "" if pd.isna(value) else str(value), own
