"""What a sweep advises, on made-up gains."""

import numpy as np
import pandas as pd
import pytest

from timechroma.orchestration.planning.config import schema_defaults
from timechroma.reports.advice import Advice
from timechroma.reproduction.sweep import plots as sweeps

RUN = {"config": schema_defaults()}


def variant(name, gain, margin=2, verdict="level", role="setting", **settings):
    found = {
        "value": 50 + gain,
        "gain": gain,
        "gain_low": gain - margin,
        "gain_high": gain + margin,
    }
    measures = {
        "identification_percent": found,
        "true_positive_percent": found,
        "nearest_percent": found,
        "operations_per_second": {"value": 30, "difference": 10},
        "points_per_second": {"value": 10, "difference": -10},
        "radius_factor": {"value": 2},
    }
    return [
        {"point": name, **settings, "measure": measure, **values, "role": role, "verdict": verdict}
        for measure, values in measures.items()
    ]


def advice(*variants):
    rows = [row for group in (variant("base", 0, role="base"), *variants) for row in group]
    return Advice({"sweep": pd.DataFrame(rows)}, RUN)


def test_the_advice_is_the_largest_sure_gain_in_songs():
    best = advice(
        variant("m=24", -30, verdict="worse"),
        variant("m=36", 20, margin=25, verdict="better"),
        variant("l=0.2", 5, verdict="better"),
        variant("n=6,held", 10, verdict="better", role="held"),
        variant("reseed=1", 40, verdict="better", role="control"),
    ).best()
    assert best["settings"] == (
        "l = 0.1, l_o = 0.75, m = 72, n = 6, f0 = 80, "
        "peak_radius_seconds = 0.5 and peak_radius_octaves = 0.25"
    )
    assert [best[key] for key in ("found", "operations_per_second", "points_per_second")] == [
        "60",
        "1.50",
        "0.50",
    ]
    assert best["image"] == (
        "The 416 pitches lie in 432 rows, so no octaves are folded, and the image is no longer a "
        "chroma image. The change of peak_radius_seconds and peak_radius_octaves leaves the image "
        "as it is."
    )


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("l=0.2", "sharper in pitch and more blurred in time. The image has 20.0 frames a second"),
        ("l=0.05", "0.05 s in place of 0.1 s, so the spectrogram is sharper in time"),
        ("l_o=0.5", "overlap by 50% in place of 75%. The image has 20.0 frames a second"),
        ("m=24", "24 rows in place of 72, so a row spans 50 cents"),
        ("n=5", "416 pitches are folded into 360 rows, where 416 were folded into 288"),
        ("n=1", "1 octave apart share a row"),
        ("f0=40.0", "takes in the pitches from 40 to 80 Hz"),
        ("f0=160.0", "leaves out the pitches from 80 to 160 Hz"),
        ("f0=320.0", "272 pitches lie in 288 rows, so no octaves are folded"),
        ("m=36,n=6", "208 pitches lie in 216 rows"),
        ("pixel=log", "of the kind “log”"),
        ("patterns=5", "patterns leaves the image as it is"),
    ],
)
def test_the_page_says_what_a_change_does_to_the_image(change, said):
    assert said in advice(variant(change, 10)).best()["image"]


def test_a_single_variant_is_drawn_beside_its_controls():
    table = pd.DataFrame([*variant("n=6", 10, n=6), *variant("reseed=1", 0, role="control", n=4)])
    figure = sweeps.sweep({"sweep": table, "config": pd.json_normalize(RUN["config"])})
    assert [name.get_text() for name in figure.axes[0].get_yticklabels()] == ["n = 6", "reseed = 1"]
    assert Advice({"sweep": table}, RUN).is_single


@pytest.mark.parametrize(("margin", "has_too_few"), [(2, False), (np.nan, True)])
def test_without_a_sure_gain_the_papers_settings_stay(margin, has_too_few):
    result = advice(variant("m=36", 1, margin))
    assert (result.best(), result.is_papers, result.has_too_few) == (None, True, has_too_few)


def test_a_grid_of_two_settings_is_a_heat_map():
    rows = [
        row
        for m, n in ((24, 2), (24, 3), (48, 2), (48, 3))
        for row in variant(f"m={m},n={n}", m + n, m=m, n=n)
    ]
    figure = sweeps.sweep({"sweep": pd.DataFrame(rows), "config": pd.json_normalize(RUN["config"])})
    assert figure.axes[0].images[0].get_array().tolist() == [[26, 50], [27, 51]]
    assert "The 95% interval leaves out 0" in [key.get_text() for key in figure.legends[0].texts]
