"""A sweep names no winner by luck."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import analysed, load_config, song

from timechroma import Settings
from timechroma.analysis.image import energy_image
from timechroma.orchestration.arguments import interpret
from timechroma.orchestration.planning.config import read_config
from timechroma.orchestration.planning.plan import Plan
from timechroma.reproduction.stages.extraction import with_learned_radius
from timechroma.reproduction.stages.learning import learn
from timechroma.reproduction.sweep import ranking as sweep
from timechroma.reproduction.sweep.costs import operations_per_second
from timechroma.reproduction.sweep.density import hold_points, points_per_second

MEASURES = [*sweep.RATES, *sweep.SINGLE_VALUES]
LIFTED = ("true_positive_percent", "nearest_percent", "identification_percent")


def variant(name, role, random, gains=(0, 0, 0)):
    """Its seed moves each measure by about 1, and the choice of songs by about 0.1."""
    lifts = dict(zip(LIFTED, gains, strict=True))
    measures = {
        key: pd.Series(50 + lifts.get(key, 0) + random.normal() + random.normal(0, 0.1, 40))
        for key in MEASURES
    }
    return sweep.ScoredVariant(name, role, {"octaves": 4}, measures)


def judged(random, settings):
    base = variant("base", "base", random)
    controls = [variant(f"reseed={n}", "control", random) for n in range(7)]
    return sweep.tidy_table([base, *controls, *settings], base)


@pytest.mark.parametrize(("comparisons", "minimum", "maximum"), [(1, 10, 32), (10, 0, 6)])
def test_the_seeds_luck_wins_only_as_often_as_the_interval_allows(comparisons, minimum, maximum):
    random, false = np.random.default_rng(0), 0
    for _ in range(400):
        runs = [pd.Series(random.normal() + random.normal(0, 0.1, 40)) for _ in range(9)]
        _, low, high = sweep.gain(runs[0], runs[1:], comparisons)
        false += not low <= 0 <= high
    assert minimum <= false <= maximum  # 5% of 400, and a tenth of that


def test_a_real_gain_is_found_and_a_held_form_is_what_ranks():
    random = np.random.default_rng(1)
    gains = {
        "loses songs": (24, 24, -12),
        "gains points": (12, 12, 0),
        "gains songs": (-12, -12, 12),
    }
    settings = [variant(name, "held", random, gain) for name, gain in gains.items()]
    ranked = sweep.ranking(judged(random, [*settings, variant("few", "free", random, (0, 0, 30))]))
    assert dict(zip(ranked["point"], ranked["verdict"], strict=True)) == {
        "gains songs": "better",
        "gains points": "level",
        "base": "level",
        "loses songs": "worse",
    }
    assert list(ranked["point"].iloc[[0, -1]]) == ["gains songs", "loses songs"]


def test_the_intervals_are_widened_once_for_each_variant_but_the_base():
    random = np.random.default_rng(2)
    base, tried = variant("base", "base", random), variant("m=36", "setting", random)
    controls = [variant(f"reseed={n}", "control", random) for n in range(7)]
    table = sweep.tidy_table([base, tried, *controls], base).set_index(["point", "measure"])
    references = [run.measures[sweep.DECIDING] for run in (base, *controls)]
    _, low, _ = sweep.gain(tried.measures[sweep.DECIDING], references, comparisons=8)
    assert table.loc[("m=36", sweep.DECIDING), "gain_low"] == pytest.approx(low)


def test_the_confirmation_tries_exactly_what_is_advised():
    folder = Path(__file__).parents[2] / "config"
    plan = Plan(load_config(interpret(["sweep", str(folder / "confirm.yaml")])[0]))
    advised = Plan(load_config(read_config(folder / "better.yaml"))).sweep_base.settings
    (tried, role), *controls = plan.sweep.values()
    assert (tried.settings, tried.held_to, role) == (advised, "", "setting")
    assert plan.sweep_base.settings == Plan(load_config({})).sweep_base.settings
    assert [control.role for control in controls] == ["control"] * 5


def test_two_seeds_that_differ_widely_give_no_interval():
    runs = [
        pd.Series(value + np.random.default_rng(0).normal(0, 0.1, 40)) for value in (60, 40, 55)
    ]
    lead = sweep.gain(runs[0], runs[1:], comparisons=9)
    assert lead[0] == pytest.approx(12.5) and np.isnan(lead[1:]).all()
    assert sweep.verdict(lead) == "too few"


def test_arithmetic_grows_with_the_frames_and_with_the_candidates():
    image, whole = (operations_per_second(Settings(), candidates) for candidates in (0, 20))
    assert operations_per_second(Settings(l_o=0.875), 0) == pytest.approx(2 * image)
    assert operations_per_second(Settings(), 40) - whole == pytest.approx(whole - image)
    assert image > 40 * 2.5 * 4096 * 12  # the Fourier transforms of a second alone


def test_only_changes_of_the_images_height_are_held():
    controls = {"reseeds": 1, "hold_points": True}
    plan = Plan(load_config({"vary": {"l": [0.2], "n": [1]}, "sweep_controls": controls}))
    variants, roles = zip(*plan.sweep.values(), strict=True)
    assert roles == ("base", "setting", "free", "held", "control")
    assert [variant.settings["octaves"] for variant in variants] == [4, 4, 1, 1, 4]
    assert [variant.seed for variant in variants] == [1, 1, 1, 1, 2]
    assert [variant.held_to for variant in variants] == ["", "", "", "proposed", ""]


def test_the_points_per_second_are_held():
    def per_second(octaves, wanted=None):
        settings = Settings(octaves=octaves, pixel="magnitude", clustered="pixels")
        images = [(str(n), energy_image(analysed(song(n)), settings)) for n in range(2)]
        patterns = learn(images, settings, 1)[1]["patterns"]
        held = hold_points(lambda: images, patterns, settings, wanted) if wanted else {}
        return points_per_second(images, patterns, with_learned_radius(settings, held))

    base = per_second(4)
    assert per_second(1) < base / 2 and per_second(1, base) == pytest.approx(base, rel=0.1)


def test_loud_patches_take_clusters_unless_patches_have_unit_length():
    images = [(str(n), energy_image(analysed(song(n)), Settings())) for n in range(3)]
    images = [(name, image * (100 if name == "0" else 1)) for name, image in images]
    plain, unit = (
        learn(images, Settings(pixel="energy", clustered=clustered), 1)[1]
        for clustered in ("pixels", "unit_pixels")
    )
    assert plain["members"].sum() == unit["members"].sum() == 3 * 64
    assert (plain["members"][1:].sum(axis=0) > 0).sum() == 1  # The quiet songs share one cluster.
    assert (unit["members"][1:].sum(axis=0) > 0).sum() >= 7
    assert list(plain["seconds"]) == pytest.approx([40] * 3, abs=0.1)
