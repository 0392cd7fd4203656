"""Choose each baseline's constants by coordinate search on its mean true positive rate.

A tuning must keep at least 10 points a second: fewer, stronger points would score better here
and leave short clips with nothing to match.

Usage: python benchmarks/tune_baselines.py results/paper/work/corpus.json
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from timechroma.analysis.image import time_chroma
from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.attacks.signals import attacked_signals, unpack
from timechroma.corpus.songs import Corpus
from timechroma.experiments.reproduction.robustness import Tolerances, count_matches
from timechroma.paper.baselines import audiosift, old_proposed, shazam
from timechroma.paper.methods import METHODS

SETTINGS = Settings()
SONGS, SECONDS, FEWEST_PER_SECOND = 16, 15, 10
ATTACKS = ["tempo_0.8", "tempo_1.2", "pitch_-2", "pitch_5", "speed_1.2", "noise_10", "noise_30"]
SEARCHES: dict[str, tuple[Any, Callable, dict[str, list]]] = {
    "audiosift": (
        audiosift.Tuning(),
        lambda _, image, tuning: audiosift.sift_fingerprints(image, SETTINGS.frame_seconds, tuning),
        {
            "upright": [False, True],
            "exponent": [0.5, 1.0, 1.5],
            "white_level": [3.0, 6.0, 12.0, 24.0],
            "edge_ratio": [5.0, 10.0, 30.0],
            "sigma": [1.6, 2.4, 3.2],
            "contrast": [0.04, 0.07, 0.1, 0.15, 0.2, 0.3],
        },
    ),
    "shazam": (
        shazam.Tuning(),
        lambda samples, _, tuning: shazam.peak_pairs(samples, SETTINGS, tuning),
        {
            "fft_size": [256, 512, 1024],
            "hop": [128, 256, 512],
            "frame_radius": [2, 4, 8, 12],
            "bin_radius": [6, 12, 20],
            "fan_out": [1, 3, 5],
        },
    ),
    "old_proposed": (
        old_proposed.Tuning(),
        lambda _, image, tuning: old_proposed.neighbour_fingerprints(image, SETTINGS, tuning),
        {
            "neighbours_each_side": [2, 4, 6, 10],
            "band_octaves": [0.25, 0.5, 1.0, 2.0],
            "weakest_share": [0.0, 0.3, 0.5, 0.7],
            "span_factor": [0.7, 1.0, 1.5, 2.0],
        },
    ),
}


def measure(name: str, tuning: Any, clips: list[list[tuple]]) -> tuple[float, float]:
    """The mean true positive rate over clips and attacks, and the points per second."""
    rates, density = [], []
    for versions in clips:
        original, *copies = (SEARCHES[name][1](*version, tuning) for version in versions)
        density.append(len(original) / SECONDS)
        for attack, copy in zip(ATTACKS, copies, strict=True):
            pairs = METHODS[name].match(original, copy, ratio=SETTINGS.angle_ratio)
            counts = count_matches(
                original, copy, pairs, Attack.parse(attack), SETTINGS, Tolerances()
            )
            rates.append(counts["correct"] / max(len(original), 1))
    return float(np.mean(rates)), float(np.mean(density))


def main() -> None:
    corpus = Corpus(sys.argv[1])
    clips = []
    for song in corpus.songs[:SONGS]:
        clip = song.clip(SECONDS, seed=0)
        signals = attacked_signals(
            clip, song.id, [ORIGINAL, *ATTACKS], seed=0, sample_rate=SETTINGS.sample_rate
        )
        clips.append([(unpack(s), time_chroma(unpack(s), SETTINGS)) for _, s in signals])
    for name, (best, _, choices) in SEARCHES.items():
        best_rate = 0.0
        for key, values in choices.items():
            for tuning in [replace(best, **{key: value}) for value in values]:
                rate, density = measure(name, tuning, clips)
                print(f"{name} {key}={getattr(tuning, key)}: {rate:.1%}, {density:.1f} points/s")
                if rate > best_rate and density >= FEWEST_PER_SECOND:
                    best, best_rate = tuning, rate
        print(f"{name}: {best} gives {best_rate:.1%}", flush=True)


if __name__ == "__main__":
    main()
