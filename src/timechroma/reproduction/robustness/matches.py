"""Score the matches between a song and its attacked copy (figures 4 to 7).

A match is correct if the attacked point lies where the attack puts the original one, and both
have the same type. It is also correctly scaled if the scales' ratio is the tempos'. Time is
measured in the original's seconds and pitch in octaves. All methods get the same tolerances.

The report's words are stricter than the counts' names. What it calls "in place" is counted in
`correct_matches`, and what its figures call "correct" is counted in `scaled_matches`.
"""

from dataclasses import dataclass

import numpy as np

from timechroma.analysis.settings import ImageSettings, Settings
from timechroma.attacks.catalogue import Attack
from timechroma.paper.matching import row_difference
from timechroma.paper.methods import Method
from timechroma.paper.scales import scale_widths
from timechroma.reproduction.robustness.excerpts import Excerpt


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
    """Say which pairs of points are correct matches. All three arrays have the shape (pairs,)."""
    shift = attack.semitones / 12 * settings.pitches_per_octave
    rows_off = np.abs(row_difference(attacked["row"] - original["row"] - shift, settings.rows))
    seconds_off = np.abs(attacked["time"] * attack.tempo - original["time"])
    # On a coarse image the nearest row can lie half a row away.
    return (
        (rows_off <= max(tolerances.octaves * settings.pitches_per_octave, 0.5))
        & (seconds_off <= tolerances.seconds)
        & (attacked["pattern"] == original["pattern"])
    )


def match_excerpt(
    method: Method,
    original: np.ndarray,
    attacked: np.ndarray,
    excerpt: Excerpt,
    attack: Attack,
    settings: Settings,
    tolerances: Tolerances,
) -> dict[str, float]:
    """Match an attacked excerpt's fingerprints with those of its whole song, and count.

    `original` and `attacked` each have shape (points,).
    """
    attacked = attacked.copy()
    attacked["time"] += excerpt.start / attack.tempo
    attacked = attacked[excerpt.counts(attacked["time"] * attack.tempo)]
    pairs = method.match(original, attacked, ratio=settings.angle_ratio)
    counts = count_matches(original, attacked, pairs, attack, settings, tolerances)
    return counts | {"original_points": int(excerpt.counts(original["time"]).sum())}


def count_matches(
    original: np.ndarray,
    attacked: np.ndarray,
    pairs: tuple[np.ndarray, np.ndarray],
    attack: Attack,
    settings: Settings,
    tolerances: Tolerances,
) -> dict[str, float]:
    """Count one version's matches. A count without "matches" in its name counts each point once.

    A method without scales cannot fail the condition on scale. "limit" marks the matches whose
    original point has the narrowest or the widest scale.
    `original` and `attacked` each have shape (points,). Both of `pairs` have shape (matches,).
    """
    sources, copies = original[pairs[0]], attacked[pairs[1]]
    correct = in_place(sources, copies, attack, settings, tolerances)
    scale_off = np.abs(np.log(copies["scale"] * attack.tempo / sources["scale"]))
    scaled = correct & (scale_off <= np.log(tolerances.scale_ratio))
    scale_step = np.log(settings.longest_scale_seconds / settings.shortest_scale_seconds) / max(
        settings.scales - 1, 1
    )
    nearest_scale = correct & (scale_off <= scale_step / 2)
    widths = scale_widths(settings)[[0, -1]] * settings.frame_seconds
    at_limit = np.isin(sources["scale"], widths.astype(np.float32))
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
        "limit_correct_matches": int((correct & at_limit).sum()),
        "limit_scaled_matches": int((scaled & at_limit).sum()),
    }
