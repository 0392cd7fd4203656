"""These views list single rows for a reader: all of them, or those that are not true."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.truth import NUMBERS

ANSWER_COLUMNS = ["song", *NUMBERS]
SNIPPET_COLUMNS = [f"true_{name}" for name in ANSWER_COLUMNS[:-1]]
EVIDENCE = ["waveform_peak", "control_peak"]
# Chance would hardly come so near the true tempo and key: such songs share material.
SAME_TEMPO_SHARE, SAME_KEY_SEMITONES = 0.01, 0.3


def answers(pairs: Pairs, failures: Mapping[str, str]) -> pd.DataFrame:
    """List each true row beside its snippet, each snippet without one, and each other row.

    `failures` gives the kind of failure of each query that the system did not answer.
    """
    missed = pairs.snippets.query("rows == 0")
    missed = missed.assign(outcome=[failures.get(query, "missed") for query in missed["query"]])
    parts = [
        pairs.true.sort_values("overlap", ascending=False, kind="stable"),
        missed.assign(stretch=missed.index),
        pairs.untrue.drop(columns=SNIPPET_COLUMNS).assign(stretch=np.inf),
    ]
    table = pd.concat([part for part in parts if len(part)] or parts[:1])
    order = {query: n for n, query in enumerate(pairs.truth.stretches["query"].unique())}
    table = table.assign(order=table["query"].map(order))
    columns = ["query", "case", "outcome", *ANSWER_COLUMNS, *SNIPPET_COLUMNS, "playing", "relation"]
    return table.sort_values(["order", "stretch"], kind="stable").reindex(columns=columns)


def untrue_rows(pairs: Pairs, songs: pd.DataFrame, comparisons: pd.DataFrame) -> pd.DataFrame:
    """List the shared, undecided and false rows, best first, with what played instead.

    `songs` has each song's `title` and `collection` by its id. `comparisons` has the evidence that
    two songs share sound, for those whose waveforms were compared.
    """
    rows = pairs.untrue.sort_values("score", ascending=False)
    playing, reported = (
        songs.loc[rows[name]].set_index(rows.index) for name in ("playing", "song")
    )
    tested = pd.concat(
        [comparisons, comparisons.rename(columns={"song": "other", "other": "song"})]
    )
    is_same_tempo = (rows["tempo"] / rows["true_tempo"] - 1).abs() < SAME_TEMPO_SHARE
    is_same_key = (
        rows["pitch_semitones"] - rows["true_pitch_semitones"]
    ).abs() < SAME_KEY_SEMITONES
    return rows.join(tested.set_index(["song", "other"])[EVIDENCE], on=["song", "playing"]).assign(
        trial=rows["name"],
        playing=playing["title"],
        reported=reported["title"],
        seconds=rows["query_end"] - rows["query_start"],
        same_tempo_and_key=is_same_tempo & is_same_key,
        shares_sample=rows["outcome"] == Verdict.SHARED,
        related=playing["collection"] == reported["collection"],
    )
