"""What a sweep advises, on made-up gains."""

import numpy as np
import pandas as pd
import pytest

from timechroma.orchestration.planning.config import schema_defaults
from timechroma.reports.advice import Advice
from timechroma.reproduction.sweep import plots as sweeps

RUN = {"config": schema_defaults()}


def point(name, gain, margin=2, verdict="level", role="setting", **settings):
    found = {
        "value": 50 + gain,
        "gain": gain,
        "gain_low": gain - margin,
        "gain_high": gain + margin,
    }
    measures = {
        "identification_percent": found,
        "operations_per_second": {"value": 30, "difference": 10},
        "points_per_second": {"value": 10, "difference": -10},
        "radius_factor": {"value": 2},
    }
    return [
        {"point": name, **settings, "measure": measure, **own, "role": role, "verdict": verdict}
        for measure, own in measures.items()
    ]


def advice(*points):
    lines = [line for own in (point("base", 0, role="base"), *points) for line in own]
    return Advice({"sweep": pd.DataFrame(lines)}, RUN)


def test_the_advice_is_the_largest_sure_gain_that_loses_nothing():
    best = advice(
        point("m=24", 30, verdict="traded"),
        point("m=36", 20, margin=25, verdict="better"),
        point("l=0.2", 5, verdict="better"),
        point("n=6,held", 10, verdict="better", role="held"),
        point("reseed=1", 40, verdict="better", role="control"),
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
    own = advice(point("m=36", 1, margin))
    assert (own.best(), own.is_papers, own.has_too_few) == (None, True, has_too_few)


def test_a_grid_of_two_settings_is_a_heat_map():
    lines = [
        line
        for m, n in ((24, 2), (24, 3), (48, 2), (48, 3))
        for line in point(f"m={m},n={n}", m + n, m=m, n=n)
    ]
    figure = sweeps.sweep(
        {"sweep": pd.DataFrame(lines), "config": pd.json_normalize(RUN["config"])}
    )
    assert figure.axes[0].images[0].get_array().tolist() == [[26, 50], [27, 51]]
