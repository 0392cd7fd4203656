"""A group is a part of a test set that gets its own rows in a table."""

from collections.abc import Iterator

import pandas as pd

from timechroma.scoring.pairs import Pairs

ALL = "all"


def groups(pairs: Pairs, by: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the name and stretches of the whole truth, and of each value of its column `by`."""
    stretches = pairs.truth.stretches
    yield ALL, stretches
    for value, members in stretches.groupby(by, sort=False, dropna=False) if by else ():
        yield "" if pd.isna(value) else str(value), members
