"""Test the attacks that draw on the user's own noises and rooms."""

import numpy as np
import pytest
import soundfile
from helpers import attacked, load_config, stretch

from timechroma import SettingsError
from timechroma.audio.rates import RATE
from timechroma.orchestration.planning.plan import Plan

MUSIC = stretch(0, 5, 8)


def folder_with(samples, key, tmp_path, monkeypatch):
    soundfile.write(tmp_path / "one.wav", samples, RATE, "FLOAT")
    monkeypatch.setenv(f"TIMECHROMA_{key}", str(tmp_path))


def test_the_users_noise_is_added_at_the_ratio_that_was_asked(tmp_path, monkeypatch):
    folder_with(np.sin(np.arange(RATE) * 2 * np.pi * 900 / RATE), "NOISES", tmp_path, monkeypatch)
    added = attacked(MUSIC, "background_12") - MUSIC
    assert 20 * np.log10(MUSIC.std() / added.std()) == pytest.approx(12, abs=0.05)
    assert np.abs(np.fft.rfft(added)).argmax() * RATE / len(added) == pytest.approx(900, abs=1)


def test_a_rooms_echo_is_kept_and_its_delay_is_not(tmp_path, monkeypatch):
    response = np.zeros(RATE)
    response[[5000, 7000]] = 0.8, 0.6
    folder_with(response, "ROOMS", tmp_path, monkeypatch)
    expected = 0.8 * MUSIC[2000:-20] + 0.6 * MUSIC[:-2020]
    np.testing.assert_allclose(attacked(MUSIC, "room_1")[2020:], expected, atol=1e-3)


def test_such_an_attack_without_its_folder_is_refused_before_any_job():
    with pytest.raises(
        SettingsError, match=r"tempo_1.1\+room_1 needs a folder of recordings as rooms"
    ):
        Plan(load_config({"attacks": {"other": ["tempo_1.1+room_1"]}}))
