"""This view labels the alignments that the classifier learns from. Their score is the evidence."""

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.truth import Relation
from timechroma.scoring.views.identification import error, position_error

SUSPECT_EVIDENCE = 9  # With less, even a song that shares a sample has only met it by chance.
# An alignment's line is the true one if its errors are under these.
TEMPO_SHARE, PITCH_SEMITONES, PLACE_SECONDS = 0.04, 0.4, 0.2


def kinds(pairs: Pairs) -> pd.Series:
    """Return the kind of each row, by its number.

    The right song at another place gets no kind, because the song may well repeat the passage.
    """
    true, untrue = pairs.true, pairs.untrue
    placed = true[
        (true["reversed"] == true["true_reversed"])
        & (error(true, "tempo") < TEMPO_SHARE * true["true_tempo"])
        & (error(true, "pitch_semitones") < PITCH_SEMITONES)
        & (position_error(true) < PLACE_SECONDS)
    ].drop_duplicates("row")
    stretches = pairs.truth.stretches
    played = set(zip(stretches["query"], stretches["playing"], strict=True))
    conditions = {
        "misplaced": [
            claim in played for claim in zip(untrue["query"], untrue["song"], strict=True)
        ],
        "sample": (untrue["outcome"] == Verdict.SHARED) & (untrue["score"] > SUSPECT_EVIDENCE),
        "undecided": untrue["outcome"] != Verdict.FALSE,
        "unrelated": untrue["relation"] == Relation.UNRELATED,
    }
    masks = [np.array(condition, bool) for condition in conditions.values()]
    true_kinds = np.where(placed["true_partial"], "partial", "whole")
    untrue_kinds = np.select(masks, list(conditions), "related")
    rows = [*placed["row"], *untrue["row"]]
    return pd.Series([*true_kinds, *untrue_kinds], rows, dtype=object).sort_index()
