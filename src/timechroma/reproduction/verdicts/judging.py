"""From a claim's readings to its one verdict."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from timechroma.scoring.uncertainty import interval, lead_interval

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
TOO_FEW = "too few"
PRIMARY = "the primary reading"
PERCENT, POINTS = "%", " points"


class Finding(NamedTuple):
    """What one reading of a claim gives."""

    ours: float
    low: float
    high: float
    verdict: str


@dataclass(frozen=True)
class Claim:
    """It holds under a reading whose resampled value lies from `least` to `most`.

    The `primary` reading gives the verdict. Each of the `others` differs from it in one point.
    """

    key: str
    section: str
    claim: str
    published: str
    measure: str
    primary: pd.Series
    others: Mapping[str, pd.Series]
    least: float = -math.inf
    most: float = math.inf
    unit: str = PERCENT
    is_calibrated: bool = False  # we set something to make it hold, so it is no test
    songs: int = 0  # behind a rate or a lead, for the interval where they all agree

    @property
    def rule(self) -> str:
        if math.isinf(self.most):
            return f"{self.measure}: at least {self.least:g}{self.unit}".replace(" -", " −")
        lower = "at most" if math.isinf(self.least) else f"from {self.least:g} to"
        return f"{self.measure}: {lower} {self.most:g}{self.unit}"

    def holds_at(self, value: float) -> bool:
        return self.least <= value <= self.most

    def finding(self, resampled: pd.Series, *, is_large_enough: bool = True) -> Finding:
        measured = lead_interval if self.unit == POINTS else interval
        value, low, high = measured(resampled, self.songs)
        if self.is_calibrated or math.isnan(value):
            verdict = INCONCLUSIVE
        elif not is_large_enough or math.isnan(low):
            verdict = TOO_FEW
        elif self.holds_at(low) and self.holds_at(high):
            verdict = REPRODUCED
        else:
            verdict = NOT_REPRODUCED if high < self.least or low > self.most else INCONCLUSIVE
        return Finding(value, low, high, verdict)


def judge(claims: Iterable[Claim], *, is_large_enough: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of claims and of readings. Readings whose methods were not run are left out."""
    lines, readings = [], []
    for claim in claims:
        findings = {
            name: claim.finding(resampled, is_large_enough=is_large_enough)
            for name, resampled in {PRIMARY: claim.primary, **claim.others}.items()
        }
        primary = findings[PRIMARY]
        measured = {name: own for name, own in findings.items() if not math.isnan(own.ours)}
        readings += [
            {"claim": claim.claim, "reading": name, **own._asdict()}
            | {"unit": claim.unit.strip(), "key": claim.key, "primary": name == PRIMARY}
            for name, own in measured.items()
        ]
        lines.append(
            {"claim": claim.claim, "published": claim.published}
            | {"ours": _in_words(primary.ours, claim.unit), "rule": claim.rule}
            | {"verdict": primary.verdict, "section": claim.section, "key": claim.key}
            | {"value": primary.ours, "low": primary.low, "high": primary.high}
            | {"unit": claim.unit.strip(), "another_reading": _changes(primary, measured)}
        )
    return pd.DataFrame(lines), pd.DataFrame(readings)


def _changes(primary: Finding, findings: Mapping[str, Finding]) -> str:
    """Whether another fair reading would change the verdict, and if so which and to what."""
    if primary.verdict == TOO_FEW or math.isnan(primary.ours):
        return "not known"
    changed: dict[str, list[str]] = {}
    for name, own in findings.items():
        if own.verdict not in (primary.verdict, TOO_FEW):
            changed.setdefault(own.verdict, []).append(name)
    told = (f"{verdict} {' or '.join(names)}" for verdict, names in changed.items())
    return f"yes: {'; '.join(told)}" if changed else "no"


def _in_words(value: float, unit: str) -> str:
    if math.isnan(value):
        return "not measured"
    return f"{value:z.{1 if unit else 3}f}{unit}".replace("-", "−")
