"""From a claim's readings to its verdict."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from timechroma.experiments.scoring.uncertainty import interval

REPRODUCED, NOT_REPRODUCED = "reproduced", "not reproduced"
DEPENDS, INCONCLUSIVE, CALIBRATED = "depends on the reading", "inconclusive", "calibrated"


@dataclass(frozen=True)
class Claim:
    """It holds under a reading whose resampled value lies from `least` to `most`."""

    key: str
    section: str
    claim: str
    published: str
    measure: str
    readings: Mapping[str, pd.Series]
    least: float = -math.inf
    most: float = math.inf
    unit: str = "%"
    is_calibrated: bool = False
    songs: int = 0  # behind a rate, which gives a rate of 0 or 100% its interval

    @property
    def rule(self) -> str:
        if math.isinf(self.most):
            return f"{self.measure}: at least {self.least:g}{self.unit}".replace(" -", " −")
        lower = "at most" if math.isinf(self.least) else f"from {self.least:g} to"
        return f"{self.measure}: {lower} {self.most:g}{self.unit}"

    def verdict(self, low: float, high: float) -> str:
        """One reading's, from its interval."""
        if self.is_calibrated:
            return CALIBRATED
        if self.least <= low and high <= self.most:
            return REPRODUCED
        return NOT_REPRODUCED if high < self.least or low > self.most else INCONCLUSIVE


def combine(verdicts: Iterable[str]) -> str:
    """A claim depends on readings that contradict each other, and is settled if all agree."""
    found = set(verdicts)
    if {REPRODUCED, NOT_REPRODUCED} <= found:
        return DEPENDS
    return found.pop() if len(found) == 1 else INCONCLUSIVE


def judge(claims: Iterable[Claim], *, is_large_enough: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of claims and of readings. Readings whose methods were not run are left out."""
    lines, readings = [], []
    for claim in claims:
        values, verdicts = [], []
        for name, resampled in claim.readings.items():
            value, low, high = interval(resampled, claim.songs)
            if not math.isnan(value):
                may_judge = is_large_enough or claim.is_calibrated
                values.append(value)
                verdicts.append(claim.verdict(low, high) if may_judge else INCONCLUSIVE)
                readings.append(
                    (claim.claim, name, value, low, high, verdicts[-1], claim.unit.strip())
                )
        ours, verdict = _span(values, claim.unit), combine(verdicts)
        lines.append(
            (claim.claim, claim.published, ours, claim.rule, verdict, claim.section, claim.key)
        )
    return (
        pd.DataFrame(
            lines, columns=["claim", "published", "ours", "rule", "verdict", "section", "key"]
        ),
        pd.DataFrame(
            readings, columns=["claim", "reading", "ours", "low", "high", "verdict", "unit"]
        ),
    )


def _span(values: list[float], unit: str) -> str:
    if not values:
        return "not measured"
    ends = dict.fromkeys(f"{end:.{1 if unit else 3}f}" for end in (min(values), max(values)))
    return " to ".join(ends).replace("-", "−") + unit
