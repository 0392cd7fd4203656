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
    """A finding is the value, the interval and the verdict that one reading of a claim gives."""

    ours: float
    low: float
    high: float
    verdict: str


@dataclass(frozen=True)
class Claim:
    """A claim of the paper, which holds if its value lies from `minimum` to `maximum`.

    The `primary` reading gives the verdict. Each of the `others` differs from it in one choice.
    """

    key: str
    section: str
    claim: str
    published: str
    measure: str
    primary: pd.Series
    others: Mapping[str, pd.Series]
    minimum: float = -math.inf
    maximum: float = math.inf
    unit: str = PERCENT
    is_calibrated: bool = False  # We set something to make it hold, so it is no test.
    songs: int = 0  # Their number gives the interval where all songs agree.

    @property
    def rule(self) -> str:
        if math.isinf(self.maximum):
            return f"{self.measure}: at least {self.minimum:g}{self.unit}".replace(" -", " −")
        lower = "at most" if math.isinf(self.minimum) else f"from {self.minimum:g} to"
        return f"{self.measure}: {lower} {self.maximum:g}{self.unit}"

    def holds_at(self, value: float) -> bool:
        return self.minimum <= value <= self.maximum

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
            verdict = NOT_REPRODUCED if high < self.minimum or low > self.maximum else INCONCLUSIVE
        return Finding(value, low, high, verdict)


def judge(claims: Iterable[Claim], *, is_large_enough: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate the claims and the readings. Readings whose methods were not run are left out."""
    rows, readings = [], []
    for claim in claims:
        findings = {
            name: claim.finding(resampled, is_large_enough=is_large_enough)
            for name, resampled in {PRIMARY: claim.primary, **claim.others}.items()
        }
        primary = findings[PRIMARY]
        measured = {
            name: finding for name, finding in findings.items() if not math.isnan(finding.ours)
        }
        readings += [
            {"claim": claim.claim, "reading": name, **finding._asdict()}
            | {"unit": claim.unit.strip(), "key": claim.key, "primary": name == PRIMARY}
            for name, finding in measured.items()
        ]
        rows.append(
            {"claim": claim.claim, "published": claim.published}
            | {"ours": _in_words(primary.ours, claim.unit), "rule": claim.rule}
            | {"verdict": primary.verdict, "section": claim.section, "key": claim.key}
            | {"value": primary.ours, "low": primary.low, "high": primary.high}
            | {"unit": claim.unit.strip(), "another_reading": _changes(primary, measured)}
        )
    return pd.DataFrame(rows), pd.DataFrame(readings)


def _changes(primary: Finding, findings: Mapping[str, Finding]) -> str:
    """Say whether another fair reading would change the verdict, and if so which and to what."""
    if primary.verdict == TOO_FEW or math.isnan(primary.ours):
        return "not known"
    changed: dict[str, list[str]] = {}
    for name, finding in findings.items():
        if finding.verdict not in (primary.verdict, TOO_FEW):
            changed.setdefault(finding.verdict, []).append(name)
    clauses = (f"{verdict} {' or '.join(names)}" for verdict, names in changed.items())
    return f"yes: {'; '.join(clauses)}" if changed else "no"


def _in_words(value: float, unit: str) -> str:
    if math.isnan(value):
        return "not measured"
    return f"{value:z.{1 if unit else 3}f}{unit}".replace("-", "−")
