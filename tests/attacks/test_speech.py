"""Test the synthetic voice."""

import numpy as np
import pytest
from helpers import stretch, write

from timechroma import ToolError
from timechroma.attacks import speech


def test_a_crash_of_the_speaker_is_tried_again(tmp_path, monkeypatch):
    sound, crashed = write(tmp_path / "voice.wav", stretch(0, 5, 6)), tmp_path / "crashed"
    once = '[ -e "$1" ] || { touch "$1"; kill -KILL $$; }; cat "$2"'
    monkeypatch.setattr(speech, "_espeak", lambda: ["sh", "-c", once, "sh", crashed, sound])
    talk = speech.synthetic_talk(1000, np.random.default_rng(0))
    assert crashed.exists() and talk == pytest.approx(stretch(0, 5, 6)[:1000], abs=1e-4)
    monkeypatch.setattr(speech, "_espeak", lambda: ["sh", "-c", "kill -KILL $$"])
    with pytest.raises(ToolError, match="status -9"):
        speech.synthetic_talk(1000, np.random.default_rng(0))
