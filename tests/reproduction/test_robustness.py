"""The robustness experiment, song by song."""

from types import SimpleNamespace

import numpy as np
import pytest
from helpers import analysed, song, write

from timechroma import Settings, learn_dictionary, time_chroma
from timechroma.attacks import engines
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.signals import attacked_signals, pack, unpack
from timechroma.audio.rates import RATE
from timechroma.common.files import write_json
from timechroma.corpus.songs import Song
from timechroma.orchestration.planning.plugins import load_methods
from timechroma.reproduction.robustness.excerpts import cut_excerpt, share_out
from timechroma.reproduction.robustness.matches import Tolerances, match_excerpt
from timechroma.reproduction.robustness.scores import song_counts
from timechroma.reproduction.stages.extraction import Extractor
from timechroma.reproduction.stages.sampling import draw_sample


@pytest.fixture(scope="module")
def learned():
    load_methods()
    return {"patterns": learn_dictionary([time_chroma(analysed(song(0)), sample_rate=8820)])}


def stored(path, samples):
    return Song("id", "title", "", "", len(samples) / RATE, write(path, samples))


@pytest.mark.parametrize(
    ("first_is_tuned", "attacked", "compared"), [(False, "afcgdeb", "afg"), (True, "afcgde", "afg")]
)
def test_the_sample(first_is_tuned, attacked, compared):
    """Its songs come from the collections in turn, and those that were tuned on come last."""
    songs = [
        SimpleNamespace(title=title, seconds=60 + 900 * (title == "c"), collection=title in "fg")
        for title in "abcdefg"
    ]
    limits = {"clip_songs": 7, "compared_songs": 3, "compared_seconds": 300}
    sample = draw_sample(songs, **limits, tuned_on="b", first_is_tuned=first_is_tuned)
    assert ["".join(song.title for song in drawn) for drawn in sample] == [
        attacked,
        compared,
    ]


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


def test_an_excerpt_is_matched_with_its_whole_song(tmp_path, learned):
    extract = Extractor("proposed", Settings(), learned=learned)
    once = song(0)[: 220 * 2500]  # These are whole frames, so that a repeat has the same points.
    for name, samples, minimum, maximum in (
        ("once", once, 0.3, 1),
        ("looped", np.tile(once, 4), 0, 0.15),
    ):
        whole = stored(tmp_path / f"{name}.wav", samples)
        clip, excerpt = cut_excerpt(whole, 5, 1)
        ((_, signal),) = attacked_signals(clip, "id", ["speed_1.1"], seed=1, sample_rate=8820)
        points = extract(unpack(pack(whole.read(), 8820))), extract(unpack(signal))
        attack = Attack.parse("speed_1.1")
        counts = match_excerpt(extract.method, *points, excerpt, attack, Settings(), Tolerances())
        assert 40 < counts["original_points"] < 150
        assert minimum <= counts["correct"] / counts["original_points"] < maximum


@pytest.mark.parametrize("method", ["proposed", "audiosift", "old_proposed"])
def test_a_span_spares_the_points_outside_it_and_changes_none_inside(method, learned):
    extract, samples = (
        Extractor(method, Settings(), learned=learned),
        analysed(song(0)[: 12 * RATE]),
    )
    every, spanned = extract(samples), extract(samples, span=(3.9, 8.1))
    assert len(spanned) < len(every) / 2
    every, spanned = (points[abs(points["time"] - 6) < 2] for points in (every, spanned))
    assert len(every) > 10 and spanned["vector"] == pytest.approx(every["vector"], abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_batches_take_each_signal_once_and_last_equally_long(seed):
    seconds = np.random.default_rng(seed).uniform(1, 10, 200)
    shares = [share_out(seconds, shard, 7) for shard in range(7)]
    assert list(np.concatenate(shares)) == list(range(200))
    assert [seconds[share].sum() for share in shares] == pytest.approx(
        [seconds.sum() / 7] * 7, abs=10
    )


def test_a_stopped_run_counts_only_the_songs_that_had_every_attack(tmp_path):
    rows = [("a", "noise_0"), ("b", "original"), ("a", "original")]
    write_json(tmp_path / "0.json", [{"method": "m", "song": s, "attack": a} for s, a in rows])
    counts = song_counts([tmp_path / "0.json"], {"m": "M"}, ["original", "noise_0"])
    assert counts[["song", "attack"]].to_numpy().tolist() == [["a", "original"], ["a", "noise_0"]]
