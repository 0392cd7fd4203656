"""Test the search for songs of a library that are copies of each other."""

import shutil

import numpy as np
import pytest
from helpers import attacked, command, ffmpeg, rows, song, stretch, write

from timechroma import Library
from timechroma.audio.rates import RATE

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def collection(tmp_path_factory):
    folder = tmp_path_factory.mktemp("collection")
    music = folder / "music"
    for number in range(4):
        write(music / f"{number}.wav", stretch(number, 0, 24))
    ffmpeg("-i", music / "0.wav", music / "0 encoded.mp3")
    write(music / "0 faster.wav", attacked(stretch(0, 0, 24), "speed_1.25"))
    write(music / "1 edit.wav", np.concatenate([stretch(1, 0, 8), stretch(1, 14, 24)]))
    write(music / "2 album.wav", np.concatenate([stretch(4, 0, 24), stretch(2, 0, 24)]))
    write(music / "shares an intro.wav", np.concatenate([stretch(3, 0, 5), song(5)]))
    with Library(folder / "library", create=True) as library:
        library.add(music)
    return folder


def names(*paths):
    return " & ".join(sorted(path.rpartition("/")[2].partition(".")[0] for path in paths))


def test_each_pair_comes_once_with_its_shares(collection):
    pairs = rows(command("duplicates", collection / "library", "--format", "jsonl"))
    shares = {
        names(row["query"], row["song"]): sorted([row["query_share"], row["song_share"]])
        for row in pairs
    }
    assert len(pairs) == len(shares)
    assert list(pairs[0])[-4:] == ["query_share", "song_share", "relation", "alike_share"]
    assert {names(row["query"], row["song"]): row["relation"] for row in pairs} == {
        "0 & 0 encoded": "same",
        **dict.fromkeys(["0 & 0 faster", "0 encoded & 0 faster"], "version"),
        **dict.fromkeys(["1 & 1 edit", "2 & 2 album"], "edit"),
    }
    assert shares == {
        "0 & 0 encoded": pytest.approx([1, 1], abs=0.03),
        "0 & 0 faster": pytest.approx([1, 1], abs=0.03),
        "0 encoded & 0 faster": pytest.approx([1, 1], abs=0.03),
        "1 & 1 edit": pytest.approx([0.75, 1], abs=0.07),
        "2 & 2 album": pytest.approx([0.5, 1], abs=0.03),
    }


def test_without_originals_it_groups_what_it_can_and_says_what_it_misses(collection):
    shutil.move(collection / "music", collection / "away")
    try:
        done = command("duplicates", collection / "library")
    finally:
        shutil.move(collection / "away", collection / "music")
    assert "9 of 9 originals cannot be read" in done.stderr and done.returncode == 0
    lines = done.stdout.splitlines()[1:]
    for group, word in enumerate(("0 encoded", "1 edit", "2 album"), 1):
        assert {line.split()[0] for line in lines if word in line} == {str(group)}
    assert not any("intro" in line for line in lines)


def groups_of(folder):
    command("add", folder / "library", folder / "music")
    groups = {}
    for line in command("duplicates", folder / "library").stdout.splitlines()[1:]:
        number, *paths = line.split()[:3]
        groups.setdefault(number, set()).update(path.rpartition("/")[2] for path in paths)
    return sorted(map(sorted, groups.values()))


def test_exact_and_retagged_copies_are_listed_while_they_exist(tmp_path):
    (music := tmp_path / "music").mkdir()
    ffmpeg("-i", write(tmp_path / "0.wav", stretch(0, 0, 9)), music / "a.flac")
    shutil.copy(music / "a.flac", music / "exact.flac")
    ffmpeg("-i", music / "a.flac", "-c", "copy", "-metadata", "title=New", music / "retagged.flac")
    assert groups_of(tmp_path) == [["a.flac", "exact.flac", "retagged.flac"]]
    (music / "exact.flac").unlink()
    assert groups_of(tmp_path) == [["a.flac", "retagged.flac"]]


def test_a_long_silence_hides_no_pair_and_an_ident_chains_no_shows(tmp_path):
    album = np.concatenate([stretch(0, 0, 12), np.zeros(90 * RATE), stretch(1, 0, 12)])
    ffmpeg("-i", write(tmp_path / "music/album.wav", album), tmp_path / "music/album.mp3")
    write(tmp_path / "music/ident.wav", ident := stretch(4, 0, 6))
    for number in (2, 3):
        write(tmp_path / f"music/{number}.wav", np.concatenate([ident, stretch(number, 0, 20)]))
    pairs = [["2.wav", "ident.wav"], ["3.wav", "ident.wav"], ["album.mp3", "album.wav"]]
    assert groups_of(tmp_path) == pairs
