import os
import subprocess
import sys
from importlib.util import find_spec
from itertools import pairwise

import numpy as np
import pytest
import scipy.signal
from helpers import attacked, stretch, tone

from timechroma import SettingsError
from timechroma.attacks import engines, mashups
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.mashups import _order_without_repeats
from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.copies import Copy
from timechroma.orchestration import launch

MAPPINGS = {
    "tempo_1.3": (1.3, 0),
    "tempo_0.7": (0.7, 0),
    "tempo_r3_1.3": (1.3, 0),
    "atempo_0.8": (0.8, 0),
    "pitch_3": (1, 3),
    "pitch_r3_-4": (1, -4),
    "speed_2": (2, 12),
    "speed_0.8": (0.8, -3.863),
    "noise_30": (1, 0),
    "lowpass_2000": (1, 0),
    "highpass_200": (1, 0),
    "eq_40": (1, 0),
    "mp3_32": (1, 0),
    "tempo_1.2+pitch_-2+mp3_64": (1.2, -2),
}
TIMES = np.array([1.0, 3.3, 7.1])


def check_mapping(name):
    tempo, semitones = MAPPINGS[name]
    attack = Attack.parse(name)
    assert (attack.tempo, attack.semitones) == pytest.approx((tempo, semitones), abs=1e-3)
    time = np.arange(8 * RATE) / RATE
    bursts = tone(1000, 8, RATE) * np.exp(-(((time[:, None] - TIMES) / 0.06) ** 2)).sum(axis=1)
    power = attacked(bursts.astype(np.float32), name) ** 2
    assert len(power) == pytest.approx(8 * RATE / tempo, abs=2)
    for expected in TIMES / tempo:
        near = np.arange(round((expected - 0.3) * RATE), round((expected + 0.3) * RATE))
        assert np.average(near / RATE, weights=power[near]) == pytest.approx(expected, abs=0.035)
    hertz, spectrum = scipy.signal.periodogram(attacked(tone(1000, 3, RATE), name), RATE)
    assert 12 * np.log2(hertz[spectrum.argmax()] / 1000) == pytest.approx(semitones, abs=0.08)


@pytest.mark.slow
@pytest.mark.parametrize("name", MAPPINGS)
def test_time_and_pitch_end_up_where_the_attack_says(name):
    check_mapping(name)


@pytest.fixture
def no_rubberband(tmp_path, monkeypatch):
    """Simulate a machine with no rubberband program, and an ffmpeg without the filter."""
    (ffmpeg := tmp_path / "ffmpeg").write_text(
        '#!/bin/sh\ncase "$*" in *rubberband=* | *-filters*) exit 1 ;; esac\n'
        f'exec "{programs.ffmpeg()}" "$@"\n'
    )
    ffmpeg.chmod(0o755)
    for name in ("ffmpeg", "bundled_ffmpeg"):
        monkeypatch.setattr(programs, name, lambda: str(ffmpeg))
    monkeypatch.setattr(programs, "rubberband", lambda: None)


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("pylibrb"), reason="it is not built for this machine")
@pytest.mark.parametrize("name", [name for name in MAPPINGS if name.startswith(("tempo", "pitch"))])
def test_pylibrb_stands_in_for_rubberband(name, no_rubberband):
    check_mapping(name)
    assert engines.has_r3() and engines.versions()["rubberband"].startswith("pylibrb 0.")


def test_a_run_without_any_rubberband_stops_before_its_first_job(
    no_rubberband, tmp_path, monkeypatch, capsys
):
    monkeypatch.setitem(sys.modules, "pylibrb", None)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(launch, "_snakemake", lambda words: 0)
    assert launch.launch([]) == 1 and "need rubberband" in capsys.readouterr().err
    assert launch.launch(["figures"]) == 0 and engines.versions()["rubberband"] == "none"


def test_programs_that_cannot_start_are_passed_over(tmp_path):
    for name in ("ffmpeg", "rubberband"):
        (tmp_path / name).write_text("#!/bin/sh\necho no shared library >&2\nexit 127\n")
        (tmp_path / name).chmod(0o755)
    code = "from timechroma.attacks import engines as e; e.check()"
    environment = os.environ | {"PATH": str(tmp_path)}
    process = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert process.stderr.count(b"cannot start (status 127): no shared library") == 2
    assert process.returncode == 0 or not find_spec("pylibrb")


@pytest.mark.parametrize(
    ("name", "passed_hertz", "cut_hertz"),
    [("lowpass_1000", 700, 1400), ("highpass_200", 400, 100), ("eq_40", 1000, 500)],
)
def test_filters_cut_what_they_name(name, passed_hertz, cut_hertz):
    def gain(hertz):
        return 20 * np.log10(attacked(tone(hertz, 2, RATE), name)[5000:-5000].std() * 8**0.5)

    assert gain(passed_hertz) == pytest.approx(0, abs=0.5)
    assert gain(cut_hertz) < -39


def test_noise_has_its_ratio():
    clip = stretch(0, 0, 5)
    assert clip.std() / (attacked(clip, "noise_20") - clip).std() == pytest.approx(10, rel=0.02)


def test_loud_audio_does_not_clip_in_rubberband():
    changed = attacked(8 * tone(440, 2, RATE), "tempo_1.1")[5000:-5000]
    assert changed.max() / changed.std() == pytest.approx(2**0.5, rel=0.1)


@pytest.mark.parametrize("name", ["tempo", "tempo_9", "echo_1", "pitch_x", "noise_nan"])
def test_bad_attacks_are_named(name):
    with pytest.raises(SettingsError, match=name):
        Attack.parse(name)


def test_a_mashup_knows_where_its_snippets_are():
    snippets = [(stretch(n, 0, 10), Copy(str(n), 0, 10, 0, 10, 1, 0, 1)) for n in range(3)]
    mix, truth = mashups.join(snippets, 3)
    assert [(copy.query_start, copy.query_end) for copy in truth] == [(0, 10), (7, 17), (14, 24)]
    assert np.array_equal(mix[10 * RATE : 14 * RATE], stretch(1, 3, 7))
    faster = mashups.after_attack(truth, Attack.parse("speed_2"))[1]
    assert faster == Copy("1", 3.5, 8.5, 0, 10, 2, 12, 1)


@pytest.mark.parametrize("seed", range(20))
def test_no_song_follows_itself_in_a_mashup(seed):
    names = "aaaabbc" if seed % 2 else "aabbccdde"
    order = _order_without_repeats(names, np.random.default_rng(seed))
    assert sorted(order) == list(range(len(names)))
    assert all(names[earlier] != names[later] for earlier, later in pairwise(order))


def test_a_job_that_used_pylibrb_exits_in_silence():
    pytest.importorskip("pylibrb")
    code = """
import numpy as np
from timechroma.attacks import engines
from timechroma.common.collecting import collect_rarely
collect_rarely()
engines._by_pylibrb(np.zeros(8000), 8000, 1.1, 1, fine=False)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stderr == ""
