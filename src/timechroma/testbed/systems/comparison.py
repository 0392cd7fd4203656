"""The tables in which systems stand side by side."""

import logging
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from timechroma.attacks.catalogue import ORIGINAL, describe
from timechroma.scoring.pairs import Pairs
from timechroma.scoring.truth import TIMES
from timechroma.scoring.views import false_rows, listings, precision, ranking
from timechroma.scoring.views.identification import identified, summarise_identification
from timechroma.testbed.systems.entries import Entries, Entry
from timechroma.testbed.systems.programs import CRASHED, TIMED_OUT

# A rate of identification.csv, and the columns that a system must give to be scored on it.
NEEDED = {"tempo": ["tempo"], "pitch": ["pitch_semitones"], "position": TIMES}
FAILS_UNATTACKED_PERCENT = 50
log = logging.getLogger(__name__)


def mashup_tables(entries: Entries, common_rate: float) -> dict[str, pd.DataFrame]:
    """`common_rate` is the false rows that every system may give in an hour."""
    table = entries.table(lambda own: identification(own, own.pairs.reported()))
    at_rate = entries.table(lambda e: identification(e, false_rows.at_rate(e.pairs, common_rate)))
    return {
        "identification": table,
        "at_rate": at_rate,
        "systems": systems_table(entries, table),
        "answers": entries.table(answers),
    }


def benchmark_tables(entries: Entries, common_rate: float) -> dict[str, pd.DataFrame]:
    """Each is of the whole set, and of each case that its truth names."""
    cases = entries.systems[0].all_pairs.truth.stretches["case"]
    by, rates = "case" if (cases != "").any() else None, sorted({*false_rows.RATES, common_rate})
    return {
        "scores": entries.table(
            lambda e: precision.score(e.pairs, by=by).drop(columns="threshold")
        ),
        "hits": entries.table(lambda own: ranking.hit_rates(own.pairs, by)),
        "false": entries.table(lambda own: false_rows.in_absent_audio(own.pairs, by)),
        "found": entries.table(lambda own: false_rows.found_by_rate(own.pairs, by, rates)),
        "systems": systems_table(entries),
        "answers": entries.table(answers),
        "shared": entries.heard[entries.heard["shared"]].drop(columns="shared"),
    }


def identification(entry: Entry, pairs: Pairs) -> pd.DataFrame:
    """A line for each attacked mash-up."""
    rows, lines = entry.all_pairs.rows, []
    # A system that gives no row at all has missed the tempo and the pitch too.
    left_out = [
        name for name, own in NEEDED.items() if len(rows) and rows[own].isna().all(axis=None)
    ]
    for query, played in entry.all_pairs.truth.stretches.groupby("query", sort=False):
        failure = entry.failed.get(str(query), [""])[0]
        own = (entry.all_pairs if failure else pairs).only([str(query)])
        rates = summarise_identification(identified(own), len(played))
        unscored = [*NEEDED, "song", "false"] if failure else left_out
        rates |= {key: np.nan for key in rates if key.partition("_")[0] in unscored}
        lines.append({**describe(played["case"].iloc[0]), **rates, "failure": failure})
    return pd.DataFrame(lines)


def answers(entry: Entry) -> pd.DataFrame:
    failures = {query: kind for query, (kind, _) in entry.failed.items()}
    return listings.answers(entry.all_pairs.reported(), failures)


def systems_table(entries: Entries, identified: pd.DataFrame | None = None) -> pd.DataFrame:
    """Each system's costs and failures. Warnings are logged too."""
    lines = []
    for entry in entries.systems:
        kinds = Counter(kind for kind, _ in entry.failed.values())
        queries = entry.all_pairs.truth.stretches["query"].nunique()
        warnings = [f"It {kind} on {count} of {queries} queries." for kind, count in kinds.items()]
        if identified is not None:
            warnings += _doubts(identified[identified["method"] == entry.name])
        if warnings:
            causes = (f" First cause: {cause}" for _, cause in entry.failed.values())
            log.warning("Warning: %s: %s%s", entry.label, " ".join(warnings), next(causes, ""))
        lines.append(
            {"method": entry.name, "label": entry.label, "version": entry.version, **entry.costs}
            | {"crashed": kinds[CRASHED], "timed_out": kinds[TIMED_OUT]}
            | {"warning": " ".join(warnings)}
        )
    return pd.DataFrame(lines)


def _doubts(identified: pd.DataFrame) -> Iterator[str]:
    rate = identified.loc[identified["attack"] == ORIGINAL, "song_percent"].mean()
    if rate < FAILS_UNATTACKED_PERCENT:
        yield f"It fails on unattacked audio, with {rate:.0f}% of the snippets."
    false, snippets = identified[["false_detections", "snippets"]].dropna().sum()
    if false > snippets:
        yield f"It gives {false:.0f} false rows for {snippets:.0f} snippets."
