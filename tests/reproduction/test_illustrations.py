import numpy as np
import pandas as pd
import pytest
from helpers import stretch

from timechroma.analysis.settings import Settings
from timechroma.attacks.signals import attacked_signals, unpack
from timechroma.reproduction.anatomy import examples as illustrations
from timechroma.reproduction.robustness.matches import Tolerances


def test_the_example_shows_whole_pairs_from_the_middle_of_a_clip():
    settings, names = Settings(), ["original", "speed_1.1"]
    signals = attacked_signals(stretch(1, 5, 15), "clip", names, seed=0, sample_rate=8820)
    dictionary = np.eye(1, settings.time_coefficients * settings.chroma_coefficients - 1)
    images, points = illustrations.example(
        *(unpack(signal) for _, signal in signals), names[1], dictionary, settings, Tolerances()
    )
    assert images["time"].max() == pytest.approx(6, abs=0.1)
    assert points["time"].between(0, 6.1).all()
    times = points.dropna().pivot(index="pair", columns="attack", values="time")
    assert len(times) > 5
    assert list(times["speed_1.1"]) == pytest.approx(list(times["original"] / 1.1), abs=0.15)


def test_the_typical_example_has_the_median_number_of_matches():
    examples = [(count, pd.DataFrame({"pair": [*range(count), np.nan]})) for count in (9, 1, 4)]
    assert illustrations.typical(examples)[0] == 4
