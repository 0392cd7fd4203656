import numpy as np
import pytest
import scipy.signal
from helpers import attacked, stretch, tone

from timechroma import SettingsError
from timechroma.attacks import mashups
from timechroma.attacks.catalogue import Attack
from timechroma.audio import programs
from timechroma.audio.rates import RATE
from timechroma.copies import Copy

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


@pytest.mark.parametrize("name", MAPPINGS)
def test_time_and_pitch_end_up_where_the_attack_says(name):
    if "r3" in name and not programs.rubberband():
        pytest.skip("the R3 engine needs the rubberband program")
    check_mapping(name)


@pytest.mark.parametrize("name", ["tempo_1.3", "pitch_3"])
def test_ffmpegs_filter_stands_in_for_rubberband(name, monkeypatch):
    monkeypatch.setattr(programs, "rubberband", lambda: None)
    check_mapping(name)


@pytest.mark.parametrize(
    ("name", "kept", "cut"),
    [("lowpass_1000", 700, 1400), ("highpass_200", 400, 100), ("eq_40", 1000, 500)],
)
def test_filters_cut_what_they_name(name, kept, cut):
    def gain(hertz):
        return 20 * np.log10(attacked(tone(hertz, 2, RATE), name)[5000:-5000].std() * 8**0.5)

    assert gain(kept) == pytest.approx(0, abs=0.5)
    assert gain(cut) < -39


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
