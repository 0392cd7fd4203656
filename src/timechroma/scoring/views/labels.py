"""The kind of each alignment that the classifier learns from. Its score is its evidence."""

import numpy as np
import pandas as pd

from timechroma.scoring.pairs import Pairs, Verdict
from timechroma.scoring.truth import Relation
from timechroma.scoring.views.identification import error, position_error

SUSPECT_EVIDENCE = 9  # with less, even a song that shares a sample has only met it by chance
TEMPO_SHARE, PITCH_SEMITONES, PLACE_SECONDS = 0.04, 0.4, 0.2  # within which a line is the true one


def kinds(pairs: Pairs) -> pd.Series:
    """By row. The right song at another place has none, because it may well repeat the passage."""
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
        "misplaced": [own in played for own in zip(untrue["query"], untrue["song"], strict=True)],
        "sample": (untrue["outcome"] == Verdict.SHARED) & (untrue["score"] > SUSPECT_EVIDENCE),
        "unrelated": untrue["relation"] == Relation.UNRELATED,
    }
    chosen = [np.array(own, bool) for own in conditions.values()]
    of_true = np.where(placed["true_partial"], "partial", "whole")
    of_untrue = np.select(chosen, list(conditions), "related")
    rows = [*placed["row"], *untrue["row"]]
    return pd.Series([*of_true, *of_untrue], rows, dtype=object).sort_index()
