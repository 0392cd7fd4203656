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


def test_the_advice_is_the_largest_sure_gain_that_loses_nothing():
    best = advice(
        variant("m=24", 30, verdict="traded"),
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
