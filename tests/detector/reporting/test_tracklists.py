"""These tests turn rows into tracklists, cue sheets, chapters, labels and usage."""

import re
from dataclasses import replace

import pytest
from helpers import ROOT, ffmpeg, stretch, write
from hypothesis import given
from hypothesis import strategies as st

from timechroma import Copy, TimechromaError, Usage, tracklist, usage

NASTY = 'a "b"\n[CHAPTER]\t=1;#\\'


def row(song, start, end, song_start=0, **tags):
    return Copy(
        f"/music/{song}.mp3", start, end, song_start, song_start + end - start, 1, 0, 0.9, **tags
    )


MIX = [
    row("one", 0, 50, title="First", artist="Ann", isrc="GB-ABC-26-00001"),
    row("one", 52, 100, 52, title="First", artist="Ann"),
    row("two", 95, 200),
    row("one", 3724, 3800, title="First", artist="Ann"),
]


def test_adjoining_rows_are_joined_and_long_gaps_marked():
    assert tracklist(MIX, end=3900).splitlines() == [
        "0:00 Ann – First",
        "1:38 two",
        "3:20 Unknown",
        "1:02:04 Ann – First",
        "1:03:20 Unknown",
    ]
    assert tracklist([row("one", 610, 700)], start=600, end=705) == "10:00 one\n"


@pytest.mark.parametrize(
    ("rows", "text"),
    [
        ([row("a", 0, 20), row("b", 20, 28), row("a", 28, 60)], "0:00 a|0:20 b|0:28 a"),
        ([row("a", 0, 60), row("b", 15, 23), row("c", 50, 99)], "0:00 a|w/ b|0:55 c"),
        (
            [row("a", 0, 60), row("b", 50, 70, partial=True), row("c", 60, 99)],
            "0:00 a|w/ b (in part)|1:00 c",
        ),
        (
            [row("a", 0, 25), row("b", 25, 29), row("a", 29, 33, 29), row("b", 33, 80, 8)],
            "0:00 a|0:25 b",
        ),
        ([row("a", 12, 60)], "0:00 a"),
        ([row("a", 40, 60)], "0:00 Unknown|0:40 a"),
    ],
    ids=["replay", "overlay", "voice over a transition", "two decks", "late", "later"],
)
def test_a_djs_tracklist(rows, text):
    assert tracklist(rows).splitlines() == text.split("|")


@pytest.mark.parametrize(
    ("chosen", "rival", "name"),
    [
        ({"album": "Single"}, {"album": "Debut"}, "Song [Single]"),
        ({"album": "Debut"}, {"album": "Debut"}, "Song [edit]"),
        ({"album": "Single"}, {"album": "Debut", "choice": "possible"}, "Song [Single, or Debut]"),
        ({}, {"title": "Song (Live)", "choice": "possible"}, "Song [or Song (Live)]"),
        ({}, {"title": "Song (Live)"}, "Song"),
        ({}, {"recording": "/music/edit.mp3", "choice": "chosen"}, "Song"),
    ],
    ids=["album", "file", "undecided", "undecided titles", "the title tells", "an encoding"],
)
def test_a_title_that_versions_share_is_followed_by_the_version(chosen, rival, name):
    rival = {"title": "Song", "choice": "rejected"} | rival
    rows = [row("edit", 0, 60, title="Song", **chosen), row("long", 0, 60, **rival)]
    assert tracklist(rows) == f"0:00 {name}\n"


def test_a_cue_sheet_begins_at_0_and_counts_75_frames_a_second():
    sheet = tracklist([MIX[0].later(7), row("two", 6001.2, 6100)], style="cue", file="/a/mix.mp3")
    assert sheet.startswith('FILE "mix.mp3" MP3\n  TRACK 01 AUDIO\n    TITLE "First"\n')
    assert re.findall("INDEX 01 (.*)", sheet) == ["00:00:00", "00:57:00", "100:01:15"]
    assert "ISRC GBABC2600001" in sheet
    assert tracklist([], style="cue", file="a.wav").endswith('"Unknown"\n    INDEX 01 00:00:00\n')
    assert "00:00:00" in tracklist([row("one", 610, 700)], style="cue", start=600)
    with pytest.raises(TimechromaError, match="cannot name a file with a quote"):
        tracklist(MIX, style="cue", file='12" mix.aiff')


def test_a_cue_sheet_refuses_a_hundredth_track():
    rows = [row(number, 10 * number, 10 * number + 10) for number in range(100)]
    assert tracklist(rows[:99], style="cue").count("TRACK") == 99
    with pytest.raises(TimechromaError, match=r"mix\.wav: 100 tracks.* at most 99"):
        tracklist(rows, style="cue", file="mix.wav")


def test_ffmpeg_reads_the_chapters_back(tmp_path):
    rows = [row("one", 0.5, 2, title=NASTY), row("two", 2, 4, title="Zwei", artist="Jürgen")]
    (tmp_path / "chapters.txt").write_text(tracklist(rows, style="chapters"), "utf-8")
    (tmp_path / "old").write_text(tracklist([row("old", 0, 4)], style="chapters"))
    ffmpeg(
        "-i",
        write(tmp_path / "mix.wav", stretch(0, 0, 4)),
        "-i",
        tmp_path / "old",
        tmp_path / "mix.mp3",
    )
    (line,) = re.findall("`ffmpeg (.*chapters.txt.*?)`", (ROOT / "docs/recipes.md").read_text())
    ffmpeg(*line.split()[:-1], "mix.mka", cwd=tmp_path)
    listed = ffmpeg("-i", tmp_path / "mix.mka", "-f", "ffmetadata", "-").decode()
    chapters = re.findall(r"START=(\d+)\nEND=(\d+)\ntitle=((?:\\.|[^\\\n])*)", listed, re.DOTALL)
    assert [
        (int(start) / 1e9, int(end) / 1e9, re.sub(r"\\(.)", r"\1", title, flags=re.DOTALL).strip())
        for start, end, title in chapters
    ] == [(0, 2, NASTY), (2, 4, "Jürgen – Zwei")]


@pytest.mark.slow
@given(st.text(), st.text())
def test_no_tag_can_add_a_line_or_a_field(title, artist):
    rows = [replace(MIX[0], title=title + NASTY, artist=artist + NASTY, isrc=NASTY)]
    assert len(tracklist(rows).splitlines()) == 1
    (label,) = tracklist(rows, style="labels").splitlines()
    assert label.split("\t")[:-1] == ["0.000", "50.000"]
    sheet = tracklist(rows, style="cue", file="mix.wav").splitlines()
    assert [line.count('"') for line in sheet] == [2, 0, 2, 2, 0]


def test_usage_counts_plays_and_each_second_once():
    copies_by_query = {"monday": MIX, "tuesday": [row("two", 0, 30), row("two", 20, 40, 20)]}
    assert usage(copies_by_query) == [
        Usage("/music/one.mp3", 2, 174, "First", "Ann"),
        Usage("/music/two.mp3", 2, 145),
    ]
    assert usage({"silence": []}) == []
