"""Test the search for what comes again in recordings."""

import numpy as np
import pytest
from helpers import attacked, command, rows, stretch, write

from timechroma import repeats
from timechroma.audio.rates import RATE
from timechroma.corpus.synthesis import generate_song


def filler(number, seconds=7):
    return generate_song(200 + number, seconds)


@pytest.mark.slow
def test_an_intro_and_an_advert_are_told_apart_although_they_often_adjoin(tmp_path):
    intro, advert, expected = stretch(0, 10, 18), stretch(1, 10, 17), []
    for number in range(5):
        between = filler(10 + number, 7.01 if number > 2 else 0.01)
        aired_advert = attacked(advert, "speed_1.03") if number == 4 else advert
        parts = [filler(number, 3 + number), intro, between, aired_advert, filler(20 + number)]
        ends = np.cumsum([len(part) for part in parts]) / RATE
        path = str(write(tmp_path / f"{number}.wav", np.concatenate(parts)))
        expected += [(1, path, *ends[0:2]), (2, path, *ends[2:4])]
    (tmp_path / "broken.mp3").write_text("not audio")
    done = command("repeats", tmp_path, "--format", "jsonl")
    assert done.returncode == 1 and "broken.mp3" in done.stderr
    assert [tuple(row.values()) for row in rows(done)] == [
        pytest.approx(row, abs=1) for row in sorted(expected)
    ]


def test_a_jingle_within_one_recording_is_a_repeat_and_a_loop_is_not(tmp_path):
    jingle, loop = stretch(0, 10, 16), np.tile(stretch(1, 10, 16), 3)
    hiss = np.random.default_rng(0).normal(0, 0.02, (4, 10 * RATE))
    parts = [hiss[0], jingle, hiss[1], loop, hiss[2], jingle, hiss[3]]
    path = write(tmp_path / "radio.wav", np.concatenate(parts))
    assert [(repeat.group, repeat.start, repeat.end) for repeat in repeats(path)] == [
        pytest.approx(row, abs=1) for row in ((1, 10, 16), (1, 54, 60))
    ]
    assert repeats(path, shortest=8) == []


@pytest.mark.slow
def test_two_files_that_loop_the_same_bar_give_two_rows(tmp_path):
    loop = np.tile(stretch(0, 10, 12), 300)
    files = [write(tmp_path / f"{n}.wav", loop * (1 - n / 4)) for n in (0, 1)]
    assert [(repeat.group, repeat.start, repeat.end) for repeat in repeats(*files)] == [
        pytest.approx((1, 0, len(loop) / RATE), abs=2.5)
    ] * 2


@pytest.mark.parametrize(("in_a_row", "pause"), [(2, 0), (3, 0.5)])
def test_an_advert_that_comes_in_a_row_and_once_later_is_listed_each_time(
    tmp_path, in_a_row, pause
):
    advert, silence = stretch(1, 10, 20), np.zeros(round(pause * RATE))
    parts = [filler(0, 10), *[advert, silence] * in_a_row, filler(1, 12), advert, filler(2, 10)]
    starts = np.cumsum([0, *map(len, parts)]) / RATE
    aired = [start for start, part in zip(starts, parts, strict=False) if part is advert]
    found = repeats(write(tmp_path / "radio.wav", np.concatenate(parts)))
    assert [(repeat.group, repeat.start, repeat.end) for repeat in found] == [
        pytest.approx((1, start, start + 10), abs=1) for start in aired
    ]


def test_an_advert_is_listed_although_like_music_follows_one_airing(tmp_path):
    advert = stretch(1, 10, 20)
    parts = [filler(0, 10), advert, stretch(1, 11, 14), filler(1, 12), advert, filler(2, 10)]
    found = repeats(write(tmp_path / "radio.wav", np.concatenate(parts)))
    assert [repeat.start for repeat in found] == pytest.approx([10, 35], abs=1)
