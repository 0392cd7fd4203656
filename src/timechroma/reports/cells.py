"""Numbers as a report prints them."""

from collections.abc import Sequence

import pandas as pd

TOO_FEW, MISSING = "too few", "not measured"


def number(value: float, digits: int = 1, *, sign: str = "") -> str:
    """Format a number. `sign` is "+" for a difference."""
    if pd.isna(value):
        return MISSING
    return f"{value:{sign if round(value, digits) else ''}z.{digits}f}".replace("-", "−")


def span(low: float, high: float, digits: int = 1, *, sign: str = "") -> str:
    """Format an interval, with more digits if its ends would look the same."""
    if pd.isna(low):
        return TOO_FEW
    while number(low, digits) == number(high, digits) and low < high:
        digits += 1
    return f"{number(low, digits, sign=sign)} to {number(high, digits, sign=sign)}"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
