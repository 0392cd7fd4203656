"""Test files with several audio tracks."""

import numpy as np
import pytest
import soundfile
from helpers import assert_copy, command, ffmpeg, rows, stretch, write

from timechroma import AudioError, Library, compare


def video(path, numbers, default=0):
    """Write a file with one track for each of these songs, holding its seconds 10 to 20."""
    arguments = []
    for number in numbers:
        arguments += ["-i", write(path.with_name(f"track-{number}.wav"), stretch(number, 10, 20))]
    for track in range(len(numbers)):
        arguments += [
            "-map",
            track,
            f"-disposition:a:{track}",
            "default" if track == default else 0,
        ]
    ffmpeg(*arguments, path)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["mkv", "mp4", "ts"])
def test_every_track_is_searched_and_a_stretch_is_given_once(library, music, tmp_path, suffix):
    path = video(tmp_path / f"a.{suffix}", [5, 1, 2, 1])
    copies = sorted(library.find(path), key=lambda copy: copy.query_track)
    assert [(c.song, c.query_track) for c in copies] == [(f"{music}/{n}.wav", n) for n in (1, 2)]
    assert_copy(copies[0], (0, 10), (10, 20))
    assert [copy.query_track for copy in compare(music / "1.wav", path, track=3)] == [3]
    with pytest.raises(AudioError, match="no audio track 4; its tracks are 0 to 3"):
        library.find(path, track=4)


@pytest.mark.slow
def test_add_takes_the_default_track_or_the_chosen_one(music, tmp_path):
    path = video(tmp_path / "a.mkv", [0, 1], default=1)
    for options, stored_song in (([], 1), (["--track", 0], 0), ([], 1)):
        assert command("add", tmp_path / "library", path, *options).returncode == 0
        with Library(tmp_path / "library") as library:
            assert [n for n in (0, 1) if library.find(music / f"{n}.wav")] == [stored_song]


def test_the_evidence_is_from_the_track_of_the_row(library_path, tmp_path):
    path = video(tmp_path / "a.mkv", [5, 1])
    (row,) = rows(command("find", library_path, path, "--listen", tmp_path, "--format", "jsonl"))
    sound, rate = soundfile.read(tmp_path / "row-001.wav")
    assert row["query_track"] == 1 and compare(*np.array(sound.T), sample_rate=rate)
