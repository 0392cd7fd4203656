"""Rows as tracklists, cue sheets, chapters, labels and usage."""

import re
from dataclasses import replace

import pytest
from helpers import ffmpeg, stretch, write
from hypothesis import given
from hypothesis import strategies as st

from timechroma import Copy, TimechromaError, Usage, tracklist, usage

NASTY = 'a "b"\n[CHAPTER]\t=1;#\\'


def row(song, start, end, **tags):
    return Copy(f"/music/{song}.mp3", start, end, 0, end - start, 1, 0, 0.9, **tags)


MIX = [
    row("one", 0, 50, title="First", artist="Ann", isrc="GB-ABC-26-00001"),
    row("one", 52, 100, title="First", artist="Ann"),
    row("two", 95, 200),
    row("one", 3724, 3800, title="First", artist="Ann"),
]


def test_adjoining_rows_are_joined_and_long_gaps_marked():
    assert tracklist(MIX, end=3900).splitlines() == [
        "0:00 Ann – First",
        "1:35 two",
        "3:20 Unknown",
        "1:02:04 Ann – First",
        "1:03:20 Unknown",
    ]
    assert tracklist([row("one", 610, 700)], start=600, end=705) == "10:10 one\n"


def test_a_song_that_comes_again_after_another_is_listed_again():
    rows = [row("one", 0, 20), row("jingle", 20, 25), row("one", 25, 40)]
    assert tracklist(rows) == "0:00 one\n0:20 jingle\n0:25 one\n"


def test_a_cue_sheet_counts_75_frames_a_second():
    rows = [MIX[0], row("two", 6001.2, 6100), row("twin", 6001.2, 6100)]
    sheet = tracklist(rows, style="cue", file="/sets/mix.mp3")
    assert sheet.startswith('FILE "mix.mp3" MP3\n  TRACK 01 AUDIO\n    TITLE "First"\n')
    assert re.findall("INDEX 01 (.*)", sheet) == ["00:00:00", "00:50:00", "100:01:15", "100:01:16"]
    assert "ISRC GBABC2600001" in sheet


def test_a_cue_sheet_refuses_a_hundredth_track():
    rows = [row(number, 10 * number, 10 * number + 10) for number in range(100)]
    assert tracklist(rows[:99], style="cue").count("TRACK") == 99
    with pytest.raises(TimechromaError, match=r"mix\.wav: 100 tracks.* at most 99"):
        tracklist(rows, style="cue", file="mix.wav")


def test_ffmpeg_reads_the_chapters_back(tmp_path):
    rows = [row("one", 0.5, 2.2, title=NASTY), row("two", 2, 4, title="Zwei", artist="Jürgen")]
    (tmp_path / "chapters").write_text(tracklist(rows, style="chapters"), "utf-8")
    sound = write(tmp_path / "mix.wav", stretch(0, 0, 4))
    ffmpeg("-i", sound, "-i", tmp_path / "chapters", "-c", "copy", tmp_path / "mix.mka")
    listed = ffmpeg("-i", tmp_path / "mix.mka", "-f", "ffmetadata", "-").decode()
    found = re.findall(r"START=(\d+)\nEND=(\d+)\ntitle=((?:\\.|[^\\\n])*)", listed, re.DOTALL)
    assert [
        (int(start) / 1e9, int(end) / 1e9, re.sub(r"\\(.)", r"\1", title, flags=re.DOTALL).strip())
        for start, end, title in found
    ] == [(0.5, 2, NASTY), (2, 4, "Jürgen – Zwei")]


@given(st.text(), st.text())
def test_no_tag_can_add_a_line_or_a_field(title, artist):
    rows = [replace(MIX[0], title=title + NASTY, artist=artist + NASTY, isrc=NASTY)]
    assert len(tracklist(rows).splitlines()) == 1
    (label,) = tracklist(rows, style="labels").splitlines()
    assert label.split("\t")[:-1] == ["0.000", "50.000"]
    sheet = tracklist(rows, style="cue", file=NASTY).splitlines()
    assert [line.count('"') for line in sheet] == [2, 0, 2, 2, 0]


def test_usage_counts_plays_and_each_second_once():
    found = {"monday": MIX, "tuesday": [row("two", 0, 30), row("two", 20, 40)]}
    assert usage(found) == [
        Usage("/music/one.mp3", 2, 174, "First", "Ann"),
        Usage("/music/two.mp3", 2, 145),
    ]
    assert usage({"silence": []}) == []
