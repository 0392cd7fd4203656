import numpy as np
import pytest
from helpers import attacked, song

from timechroma import Copy, Settings, learn_dictionary, time_chroma
from timechroma.attacks.signals import pack, unpack
from timechroma.audio.rates import RATE
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.readings.tuning import (
    Tuner,
    best,
    coordinate_search,
    summarise,
)
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.reproduction.stages.extraction import Extractor

CHOICES = {"a": (0, 1, 2), "b": (0, 1, 2)}


def test_the_search_finds_the_top_and_keeps_its_budget():
    def evaluate(chosen):
        return {"score": -abs(chosen["a"] - 2) - abs(chosen["b"] - 1)}

    assert best(coordinate_search(CHOICES, evaluate, 20))["choices"] == {"a": 2, "b": 1}
    assert len(coordinate_search(CHOICES, evaluate, 3)) == 3


def test_a_trial_that_is_not_allowed_never_wins():
    trials = coordinate_search(CHOICES, lambda c: {"score": c["a"], "allowed": c["a"] < 2}, 20)
    chosen, table = summarise({("method", "measure"): trials})
    assert chosen == {"method": {"measure": {"a": 1, "b": 0}}} and table["chosen"].sum() == 1


def test_tuning_on_a_mashup():
    load_methods()
    mix = np.concatenate([song(number)[: 14 * RATE] for number in (0, 1)])
    truth = [Copy(str(n), 14 * n, 14 * n + 14, 0, 14, 1, 0, 1) for n in (0, 1)]
    signals = {name: unpack(pack(attacked(mix, name), 8820)) for name in ("original", "speed_1.1")}
    settings = Settings(pixel="magnitude", clustered="coefficients")  # The tuned method reads so.
    patterns = learn_dictionary(
        [time_chroma(signals["original"], settings, sample_rate=8820)], settings
    )
    extractor = Extractor("proposed_tuned", settings, learned={"patterns": patterns})
    tuner = Tuner(extractor, signals, truth, settings)
    (found,) = tuner.fingerprints("identification", 1, (1, 100), Tolerances())
    (robust,) = tuner.fingerprints("robustness", 1, (1, 100), Tolerances())
    (too_dense,) = tuner.fingerprints("robustness", 1, (1, 2), Tolerances())
    assert found["score"] == 100 and 60 < robust["score"] < 100 and not too_dense["allowed"]
    songs = [(str(number), pack(song(number), 8820)) for number in range(3)]
    assert best(tuner.decisions(found["choices"], songs))["score"] == pytest.approx(100)
