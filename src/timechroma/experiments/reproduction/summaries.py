"""From counts per song to the rows of the published tables."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from timechroma.copies import Copy
from timechroma.experiments.attacks import ORIGINAL, Attack
from timechroma.experiments.copy_scoring import score_copies
from timechroma.experiments.uncertainty import share

# The paper's "to two decimals"
TEMPO_TOLERANCE = 0.005
PITCH_TOLERANCE_OCTAVES = 0.01


def describe(attack: str) -> dict[str, object]:
    """The columns that place an attack on an axis."""
    steps = Attack.parse(attack).steps
    kind, value = steps[0] if len(steps) == 1 else ("chain" if steps else ORIGINAL, np.nan)
    return {"attack": attack, "kind": kind, "value": value}


def robustness_row(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "original_points", "true_positive"),
        **share(counts, "scaled", "correct", "correct_scale"),
        **share(counts, "correct_matches", "matches", "precision"),
        **counts[["original_points", "attacked_points", "matches", "correct"]].sum().to_dict(),
    }


def association_row(counts: pd.DataFrame) -> dict[str, float]:
    return {
        **share(counts, "correct", "matches", "correct"),
        **share(counts, "strict", "matches", "strict"),
        **share(counts, "matches", "points", "matched"),
        **counts[["points", "matches"]].sum().to_dict(),
    }


def identification_row(
    copies: Sequence[Copy], truth: Sequence[Copy], indexed: Collection[str]
) -> dict[str, float]:
    """Rates over all snippets of indexed songs: a missed snippet has no right tempo either."""
    scored, false = score_copies(copies, truth, indexed)
    scored["tempo"] = scored["tempo_error"] <= TEMPO_TOLERANCE
    scored["pitch"] = scored["pitch_error"] <= 12 * PITCH_TOLERANCE_OCTAVES
    return {
        **share(scored, "found", "snippets", "song"),
        **share(scored, "tempo", "snippets", "tempo"),
        **share(scored, "pitch", "snippets", "pitch"),
        "snippets": len(scored),
        "absent_snippets": len(truth) - len(scored),
        "false_detections": len(false),
    }
