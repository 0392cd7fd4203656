import shutil
from types import SimpleNamespace

import pytest

from timechroma.orchestration.planning.config import load_config
from timechroma.orchestration.planning.costs import Cost, cost, peak_bytes
from timechroma.orchestration.planning.plan import Plan
from timechroma.orchestration.progress import start_run

LONG_RUN = {job: Cost("Stage", 600, 1e9, 0, False) for job in range(4)}


def test_a_long_run_says_what_it_needs_and_is_refused_on_a_small_disk(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3e9))
    with pytest.raises(SystemExit):
        start_run(LONG_RUN, 2, str(tmp_path), "log", check_disk=True)
    assert f"needs about 4.0 GB in {tmp_path}, where 3.0 GB are free" in capsys.readouterr().err
    start_run(LONG_RUN, 2, str(tmp_path), "log", check_disk=False)
    assert "about 20 min on 2 cores, and 4.0 GB" in capsys.readouterr().err


def test_signals_that_are_not_kept_need_less_disk():
    def needed(keep):
        plan = Plan(load_config({"keep": keep, "shards": 10}))
        jobs = [cost(plan, "attack", {"subject": "clips", "shard": str(n)}) for n in range(10)]
        return peak_bytes(jobs, cores=2)

    assert needed([]) == pytest.approx(needed(["signals"]) / 5)


@pytest.mark.parametrize("hours", [200, 7000])
def test_a_large_library_needs_disk_for_each_of_its_hours(hours):
    planned = cost(Plan(load_config({})), "scale_library", {"hours": str(hours)})
    assert 4e6 * hours < peak_bytes([planned], 2) < 6e6 * hours
