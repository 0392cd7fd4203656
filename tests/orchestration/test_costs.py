import shutil
from types import SimpleNamespace

import pytest
from helpers import load_config

from timechroma.orchestration.planning.costs import Cost, Forecast, job_costs
from timechroma.orchestration.planning.plan import Plan
from timechroma.orchestration.progress import announce


def peak_bytes(changes, rule, jobs):
    costs = job_costs(Plan(load_config(changes)))
    return Forecast.of({rule: jobs, "total": jobs}, costs, 2).peak_bytes


def test_a_long_run_says_what_it_needs_and_is_refused_on_a_small_disk(
    tmp_path, monkeypatch, capsys
):
    forecast = Forecast.of({"rule": 4, "total": 4}, {"rule": Cost("Stage", 600, 1e9)}, 2)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3e9))
    with pytest.raises(SystemExit):
        announce(forecast, str(tmp_path), check_disk=True)
    assert f"needs about 4.0 GB in {tmp_path}, where 3.0 GB are free" in capsys.readouterr().err
    announce(forecast, str(tmp_path), check_disk=False)
    assert "about 20 min on 2 cores, and 4.0 GB" in capsys.readouterr().err


def test_signals_that_are_not_kept_need_less_disk():
    passing, kept = (
        peak_bytes({"keep": keep, "shards": 10}, "training_queries", 10)
        for keep in ([], ["signals"])
    )
    assert passing == pytest.approx(kept / 5)


@pytest.mark.parametrize("hours", [200, 7000])
def test_a_large_library_needs_disk_for_each_of_its_hours(hours):
    assert (
        4e6 * hours
        < peak_bytes({"benchmark": {"hours": [hours]}}, "scale_library", 1)
        < 6e6 * hours
    )
