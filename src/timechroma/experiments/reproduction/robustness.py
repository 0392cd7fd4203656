"""Scoring matches between a clip and its attacked copy (figures 4 to 7).

A match is correct if the attacked point lies where the attack puts the original one, and both
have the same type. It is also correctly scaled if the scales' ratio is the tempos'. Time is
measured in the original's seconds and pitch in octaves. All methods get the same tolerances.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from timechroma.analysis.records import from_stored
from timechroma.analysis.settings import ImageSettings, Settings
from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.paper.matching import row_difference
from timechroma.paper.methods import Method


@dataclass(frozen=True)
class Tolerances:
    seconds: float = 0.1
    octaves: float = 0.03
    scale_ratio: float = 1.06


def in_place(
    original: np.ndarray,
    attacked: np.ndarray,
    attack: Attack,
    settings: ImageSettings,
    tolerances: Tolerances,
) -> np.ndarray:
    """Which pairs of points are correct matches."""
    shift = attack.semitones / 12 * settings.pitches_per_octave
    rows_off = np.abs(row_difference(attacked["row"] - original["row"] - shift, settings.rows))
    seconds_off = np.abs(attacked["time"] * attack.tempo - original["time"])
    # On a coarse image the nearest row can lie half a row away.
    return (
        (rows_off <= max(tolerances.octaves * settings.pitches_per_octave, 0.5))
        & (seconds_off <= tolerances.seconds)
        & (attacked["pattern"] == original["pattern"])
    )


def count_matches(
    original: np.ndarray,
    attacked: np.ndarray,
    pairs: tuple[np.ndarray, np.ndarray],
    attack: Attack,
    settings: Settings,
    tolerances: Tolerances,
) -> dict[str, float]:
    """Counts for one clip. Those without "matches" in their name count points, each once.

    A method without scales cannot fail the condition on scale.
    """
    sources, copies = original[pairs[0]], attacked[pairs[1]]
    correct = in_place(sources, copies, attack, settings, tolerances)
    scale_off = np.abs(np.log(copies["scale"] * attack.tempo / sources["scale"]))
    scaled = correct & (scale_off <= np.log(tolerances.scale_ratio))
    scale_step = np.log(settings.longest_scale_seconds / settings.shortest_scale_seconds) / max(
        settings.scales - 1, 1
    )
    nearest_scale = correct & (scale_off <= scale_step / 2)
    has_scales = not len(original) or np.isfinite(original["scale"]).all()
    return {
        "original_points": len(original),
        "attacked_points": len(attacked),
        "matches": len(correct),
        "correct_matches": int(correct.sum()),
        "correct": len(np.unique(pairs[0][correct])),
        "scaled": len(np.unique(pairs[0][scaled])) if has_scales else np.nan,
        "exactly_scaled": len(np.unique(pairs[0][nearest_scale])) if has_scales else np.nan,
        "scaled_matches": int((scaled if has_scales else correct).sum()),
    }


def match_clips(
    clips: Iterable[tuple[str, np.ndarray]],
    method: Method,
    settings: Settings,
    tolerances: Tolerances,
) -> pd.DataFrame:
    """Counts for each song and attack, from stored fingerprints named SONG@ATTACK."""
    rows = []
    for name, stored in clips:
        song, attack = name.split("@")
        points = from_stored(stored)
        if attack == ORIGINAL:  # each song's comes first
            original = points
        pairs = method.match(original, points, ratio=settings.angle_ratio)
        counts = count_matches(original, points, pairs, Attack.parse(attack), settings, tolerances)
        rows.append({"song": song, "attack": attack, **counts})
    return pd.DataFrame(rows)
