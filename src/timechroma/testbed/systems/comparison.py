"""In these tables the systems stand side by side."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from timechroma.attacks.catalogue import ORIGINAL, describe
from timechroma.scoring.pairs import Pairs
from timechroma.scoring.truth import TIMES
from timechroma.scoring.views import false_rows, lengths, listings, precision, ranking
from timechroma.scoring.views.identification import identified, summarise_identification
from timechroma.testbed.systems.entries import Entries, Entry
from timechroma.testbed.systems.floor import over_floor
from timechroma.testbed.systems.programs import CRASHED, TIMED_OUT

# This maps a rate of identification.csv to the columns that a system must give to be scored on it.
NEEDED_COLUMNS = {"tempo": ["tempo"], "pitch": ["pitch_semitones"], "position": TIMES}
MIN_UNATTACKED_PERCENT = 50
log = logging.getLogger(__name__)


def mashup_tables(entries: Entries, common_rate: float) -> dict[str, pd.DataFrame]:
    """Return the mash-up's tables. Every system may give `common_rate` false rows in an hour."""
    table = entries.table(lambda entry: identification(entry, entry.pairs.reported()))
    at_rate = entries.table(
        lambda entry: identification(entry, false_rows.at_rate(entry.pairs, common_rate))
    )
    return {
        "identification": table,
        "at_rate": at_rate,
        "systems": systems_table(entries, table),
        "answers": entries.table(answers),
    }


def benchmark_tables(entries: Entries, common_rate: float) -> dict[str, pd.DataFrame]:
    """Return a test set's tables. Each covers the whole set, and each case that its truth names."""
    cases = entries.systems[0].all_pairs.truth.stretches["case"]
    by, rates = "case" if (cases != "").any() else None, sorted({*false_rows.RATES, common_rate})
    return {
        "scores": entries.table(
            lambda entry: precision.score(entry.pairs, by=by).drop(columns="threshold")
        ),
        "hits": entries.table(lambda entry: ranking.hit_rates(entry.pairs, by)),
        "false": entries.table(lambda entry: false_rows.in_absent_audio(entry.pairs, by)),
        "found": entries.table(lambda entry: false_rows.found_by_rate(entry.pairs, by, rates)),
        "systems": systems_table(entries),
        "answers": entries.table(answers),
        "shared": entries.comparisons.query("relation != 'similar'"),
    }


def blind_tables(
    entries: Entries, common_rate: float, systems: Mapping[str, Any], titles: pd.Series
) -> dict[str, pd.DataFrame]:
    """Return a test set's tables, and those that only the benchmark has.

    `systems` is as for `Entries.read`, and `titles` has each song's title by its id.
    """
    tables = benchmark_tables(entries, common_rate)
    files = [systems[entry.name] for entry in entries.systems]
    return tables | {
        "lengths": entries.table(lambda entry: lengths.found_by_length(entry.pairs)),
        "highest": entries.table(lambda entry: false_rows.highest(entry.pairs, titles)),
        "hits": entries.table(lambda entry: ranking.hit_rates(entry.pairs, "case", np.inf)),
        "systems": tables["systems"].assign(
            index_over_floor=[over_floor(system["index"]) for system in files],
            search_over_floor=[over_floor(system["searches"]) for system in files],
        ),
    }


def identification(entry: Entry, pairs: Pairs) -> pd.DataFrame:
    """Return a row of rates for each attacked mash-up."""
    rows, summaries = entry.all_pairs.rows, []
    # A system that gives no row at all has missed the tempo and the pitch too.
    left_out = [
        name
        for name, columns in NEEDED_COLUMNS.items()
        if len(rows) and rows[columns].isna().all(axis=None)
    ]
    for query, played in entry.all_pairs.truth.stretches.groupby("query", sort=False):
        failure = entry.failed.get(str(query), [""])[0]
        query_pairs = (entry.all_pairs if failure else pairs).only([str(query)])
        rates = summarise_identification(identified(query_pairs), len(played))
        unscored = [*NEEDED_COLUMNS, "song", "false"] if failure else left_out
        rates |= {key: np.nan for key in rates if key.partition("_")[0] in unscored}
        summaries.append({**describe(played["case"].iloc[0]), **rates, "failure": failure})
    return pd.DataFrame(summaries)


def answers(entry: Entry) -> pd.DataFrame:
    failures = {query: kind for query, (kind, _) in entry.failed.items()}
    return listings.answers(entry.all_pairs.reported(), failures)


def systems_table(entries: Entries, identified: pd.DataFrame | None = None) -> pd.DataFrame:
    """Return each system's costs and failures, and log any warnings about it."""
    summaries = []
    for entry in entries.systems:
        kinds = Counter(kind for kind, _ in entry.failed.values())
        queries = entry.all_pairs.truth.stretches["query"].nunique()
        warnings = [f"It {kind} on {count} of {queries} queries." for kind, count in kinds.items()]
        if identified is not None:
            warnings += _doubts(identified[identified["method"] == entry.name])
        if warnings:
            causes = (f" First cause: {cause}" for _, cause in entry.failed.values())
            log.warning("Warning: %s: %s%s", entry.label, " ".join(warnings), next(causes, ""))
        summaries.append(
            {"method": entry.name, "label": entry.label, "version": entry.version, **entry.costs}
            | {"crashed": kinds[CRASHED], "timed_out": kinds[TIMED_OUT]}
            | {"warning": " ".join(warnings)}
        )
    return pd.DataFrame(summaries)


def _doubts(identified: pd.DataFrame) -> Iterator[str]:
    """Yield warnings about a system that fails on unattacked audio or gives many false rows."""
    rate = identified.loc[identified["attack"] == ORIGINAL, "song_percent"].mean()
    if rate < MIN_UNATTACKED_PERCENT:
        yield f"It fails on unattacked audio, with {rate:.0f}% of the snippets."
    false, snippets = identified[["false_detections", "snippets"]].dropna().sum()
    if false > snippets:
        yield f"It gives {false:.0f} false rows for {snippets:.0f} snippets."
