"""The robustness experiment, song by song."""

from collections import defaultdict
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import analysed, song, write
from timechroma.reproduction.robustness.protocol import Ledger, Protocol
from timechroma.reproduction.robustness.sample import draw_sample

from timechroma import Settings, learn_dictionary, time_chroma
from timechroma.attacks import engines
from timechroma.attacks.signals import attacked_signals, unpack
from timechroma.audio.rates import RATE
from timechroma.corpus.songs import Song
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.reproduction.stages.extraction import Extractor

WHOLE = Protocol(Settings(), Tolerances(), 0, 1)


@pytest.fixture(scope="module")
def proposed():
    load_methods()
    patterns = learn_dictionary([time_chroma(analysed(song(0)))])
    return [Extractor("proposed", Settings(), learned={"patterns": patterns})]


def stored(path, samples):
    return Song("id", "title", "", "", len(samples) / RATE, write(path, samples))


def test_an_excerpt_is_matched_with_its_whole_song(tmp_path, proposed):
    once = song(0)[: 220 * 2500]  # whole frames, so that a repeat has the same points
    excerpts = replace(WHOLE, clip_seconds=5)
    for name, samples, least, most in (
        ("once", once, 0.3, 1),
        ("looped", np.tile(once, 4), 0, 0.15),
    ):
        own = stored(tmp_path / f"{name}.wav", samples)
        (counts,) = excerpts.count(own, proposed, ["speed_1.1"])["proposed"]
        assert 40 < counts["original_points"] < 150
        assert least <= counts["correct"] / counts["original_points"] < most


def test_a_stopped_run_keeps_its_songs_until_what_they_came_from_changes(tmp_path, proposed):
    own, attacks = stored(tmp_path / "a.wav", song(0)[: 8 * RATE]), ["original"]
    ledger = Ledger(WHOLE, tmp_path, {"proposed": "code", "original": "code"})
    assert ledger.counts(own, proposed, attacks, compute=False) == []
    (counts,) = ledger.counts(own, proposed, attacks, compute=True)
    assert counts["correct"] == counts["original_points"] > 50
    assert ledger.counts(own, proposed, attacks, compute=False) == [counts]
    other = [replace(proposed[0], learned={"patterns": proposed[0].patterns[::-1]})]
    assert ledger.counts(own, other, attacks, compute=False) == []
    for edited in ledger.code:
        changed = replace(ledger, code=ledger.code | {edited: "edited"})
        assert changed.counts(own, proposed, attacks, compute=False) == []


def test_one_more_attack_is_the_only_one_that_is_made(tmp_path, proposed, monkeypatch):
    own, attacks = stored(tmp_path / "a.wav", song(0)[: 8 * RATE]), ["original", "noise_10"]
    ledger, count, made = Ledger(WHOLE, tmp_path, defaultdict(str)), Protocol.count, []
    monkeypatch.setattr(Protocol, "count", lambda *given: made.append(given[-1]) or count(*given))
    ledger.counts(own, proposed, attacks[:1], compute=True)
    counts = ledger.counts(own, proposed, attacks, compute=True)
    assert made == [["original"], ["noise_10"]]
    assert counts == count(WHOLE, own, proposed, attacks)["proposed"]


@pytest.mark.parametrize(
    ("first_is_tuned", "attacked", "compared"), [(False, "afcgdeb", "afg"), (True, "afcgde", "afg")]
)
def test_the_sample(first_is_tuned, attacked, compared):
    """Its songs come from the collections in turn, and those that were tuned on come last."""
    songs = [
        SimpleNamespace(title=title, seconds=60 + 900 * (title == "c"), collection=title in "fg")
        for title in "abcdefg"
    ]
    limits = {"most": 7, "compared_songs": 3, "compared_seconds": 300}
    sample = draw_sample(songs, **limits, tuned_on="b", first_is_tuned=first_is_tuned)
    assert ["".join(song.title for song in own) for own in sample] == [attacked, compared]


def test_a_shared_stretch_gives_each_attack_its_own_time_and_pitch(monkeypatch):
    calls, stretch = [], engines.rubberband
    monkeypatch.setattr(engines, "rubberband", lambda *a, **k: calls.append(k) or stretch(*a, **k))
    tone = np.sin(2 * np.pi * 440 * np.arange(3 * RATE, dtype=np.float32) / RATE)
    expected = {
        **{"tempo_0.749154": (4.005, 440), "pitch_5": (3, 587.3)},
        **{"speed_1.5": (2, 660), "original": (3, 440)},
    }
    made = list(attacked_signals(tone, "s", list(expected), seed=1, sample_rate=8820))
    assert made[0][0] == "s@original" and calls == [{"tempo": 0.749154}]
    for name, signal in made:
        seconds = len(signal) / 8820
        hertz = np.abs(np.fft.rfft(unpack(signal))).argmax() / seconds
        assert (seconds, hertz) == pytest.approx(expected[name[2:]], rel=0.003)
