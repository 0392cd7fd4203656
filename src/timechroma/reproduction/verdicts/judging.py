"""From a claim's readings to its one verdict."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from timechroma.reproduction.verdicts.readings import CHANGES, PRIMARY, Reading
from timechroma.scoring.uncertainty import interval, lead_interval

REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE = "reproduced", "not reproduced", "inconclusive"
TOO_FEW = "too few"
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

    The `primary` reading gives the verdict. Each of the `others` is named by its changes to it.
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
            | {"minimum": claim.minimum, "maximum": claim.maximum, "why": _why(claim, measured)}
        )
    return pd.DataFrame(rows), pd.DataFrame(readings)


def best_reading(readings: pd.DataFrame) -> pd.DataFrame:
    """Find the one reading under which most claims are reproduced, and judge each claim by it.

    Among equals it has the fewest changes. A combination that was not measured reproduces nothing.
    """
    keys = list(CHANGES)
    # Each change has one bit in the number of a reading.
    numbers = np.arange(1 << len(keys))
    bits = readings["reading"].map(
        lambda name: sum(1 << keys.index(key) for key in Reading.named(name))
    )
    table = readings.assign(bits=bits)
    masks = table.groupby("key")["bits"].transform(np.bitwise_or.reduce)
    reproduced = np.zeros(len(numbers), int)
    for (_, mask), rows in table.groupby(["key", masks]):
        reproduced += np.isin(numbers & mask, rows.loc[rows["verdict"] == REPRODUCED, "bits"])
    best = int(np.argmax(reproduced * (len(keys) + 1) - np.bitwise_count(numbers)))
    name = Reading(key for bit, key in enumerate(keys) if best >> bit & 1).in_words
    return readings[bits == best & masks].assign(best_reading=name)


def _simplest(findings: Mapping[str, Finding], verdict: str) -> list[str]:
    """Name the readings with this verdict in which no change can be spared, the shortest first."""
    readings = {
        name: Reading.named(name)
        for name, finding in findings.items()
        if finding.verdict == verdict
    }
    names = [name for name in readings if not any(r < readings[name] for r in readings.values())]
    return sorted(names, key=lambda name: len(readings[name]))


def _changes(primary: Finding, findings: Mapping[str, Finding]) -> str:
    """Say whether another fair reading would change the verdict, and if so which and to what."""
    if primary.verdict == TOO_FEW or math.isnan(primary.ours):
        return "not known"
    clauses = [
        f"{verdict} {' or '.join(names)}"
        for verdict in (REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE)
        if verdict != primary.verdict and (names := _simplest(findings, verdict))
    ]
    return f"yes: {'; '.join(clauses)}" if clauses else "no"


def _why(claim: Claim, findings: Mapping[str, Finding]) -> str:
    """Say in one sentence which reading turns the verdict, or that none does."""
    if claim.is_calibrated:
        return "It is not tested, because we chose a radius to give it."
    if PRIMARY not in findings or findings[PRIMARY].verdict == TOO_FEW:
        return ""

    def shown(name: str) -> str:
        return f"{Reading.named(name).in_words} ({_in_words(findings[name].ours, claim.unit)})"

    count = len(findings)
    holding = sum(finding.verdict == REPRODUCED for finding in findings.values())
    if holding == count:
        return f"It holds in all {count} readings."
    if findings[PRIMARY].verdict == REPRODUCED:
        if failing := _simplest(findings, NOT_REPRODUCED):
            return f"It holds in {holding} of {count} readings, and fails {shown(failing[0])}."
        return f"It holds in {holding} of {count} readings, and the others are inconclusive."
    if returning := _simplest(findings, REPRODUCED):
        return f"It comes back {shown(returning[0])}, and holds in {holding} of {count} readings."
    if claim.holds_at(findings[PRIMARY].ours):
        return f"Its interval crosses the limit, and none of {count} readings settles it."
    misses = {
        name: max(claim.minimum - finding.ours, finding.ours - claim.maximum)
        for name, finding in findings.items()
    }
    if (closest := min(misses, key=misses.__getitem__)) == PRIMARY:
        return f"None of {count} readings brings it back."
    if claim.holds_at(findings[closest].ours):
        return (
            f"Its value comes back {shown(closest)}, "
            f"but none of {count} readings has its whole interval there."
        )
    return f"None of {count} readings brings it back; it is closest {shown(closest)}."


def _in_words(value: float, unit: str) -> str:
    if math.isnan(value):
        return "not measured"
    return f"{value:z.{1 if unit else 3}f}{unit}".replace("-", "−")
