"""Test tags, and a library whose music moves."""

import csv
import io
import shutil
import sqlite3
from contextlib import closing

import pytest
from helpers import command, ffmpeg, rows, stretch, write

from timechroma import Library, LibraryError
from timechroma.audio.tags import read_tags
from timechroma.copies import Tags

TAGS = Tags('=HYPERLINK("x")\nalbum=no; #1 \\ é', "Ann", "日本", "GBABC2600001")


def tagged(path, number=0, isrc="ISRC"):
    fields = zip(("title", "artist", "album", isrc), TAGS, strict=True)
    options = [word for key, value in fields for word in ("-metadata", f"{key}={value}")]
    ffmpeg("-i", write(path.parent / "plain.wav", stretch(number, 0, 6)), *options, path)
    (path.parent / "plain.wav").unlink()
    return path


def execute(library, statement):
    with closing(sqlite3.connect(library / "library.sqlite")) as database, database:
        database.execute(statement)


@pytest.fixture
def small(tmp_path):
    for number in range(3):
        write(tmp_path / f"old/disc/{number}.wav", stretch(number, 0, 6))
    with Library(tmp_path / "library", create=True) as library:
        library.add(tmp_path / "old")
        yield library


@pytest.mark.parametrize("suffix", ["mp3", "flac", "ogg", "opus", "mka", "m4a", "wav"])
def test_tags_are_read_as_they_were_written(tmp_path, suffix):
    tags = read_tags(tagged(tmp_path / f"a.{suffix}", isrc="TSRC" if suffix == "mp3" else "ISRC"))
    # ffmpeg writes no ISRC into an M4A, and in a WAV it writes the field that means "source".
    assert tags == (TAGS._replace(isrc="") if suffix in ("m4a", "wav") else TAGS)


@pytest.mark.slow
def test_rows_carry_the_tags_as_text(tmp_path):
    song, library = tagged(tmp_path / "a.flac"), tmp_path / "library"
    command("add", library, song)

    def find(style):
        return command("find", library, song, "--format", style)

    assert list(rows(find("jsonl"))[0].values())[11:15] == list(TAGS)
    for style in ("csv", "usage"):
        (row,) = csv.DictReader(io.StringIO(find(style).stdout))
        assert (row["title"], row["isrc"]) == ("'" + TAGS.title, TAGS.isrc)
    assert len(find("table").stdout.splitlines()) == 2
    assert find("tracklist").stdout == "0:00 Ann – " + TAGS.title.replace("\n", " ") + "\n"
    other = tagged(tmp_path / "b.flac")
    assert command("find", library, song, other, "--format", "cue").returncode == 2


@pytest.mark.parametrize("loss", ["DROP TABLE tags", "UPDATE tags SET checksum = 7"])
def test_a_library_without_tags_gets_them_without_analysing_again(tmp_path, monkeypatch, loss):
    song = tagged(tmp_path / "a.flac")
    with Library(tmp_path / "library", create=True) as library:
        library.add(song)
        execute(tmp_path / "library", loss)
        assert library.songs()[0].title == ""
        monkeypatch.delattr("timechroma.detector.adding.song_features")
        assert library.add(song)[0].outcome == "unchanged"
        assert library.find(song)[0].tags == TAGS
    with Library(tmp_path / "merged", create=True) as merged:
        merged.merge(tmp_path / "library")
        assert merged.songs()[0].title == TAGS.title


def test_move_mends_the_paths_of_the_songs_that_moved(small, tmp_path):
    old, new = tmp_path / "old", tmp_path / "new place"
    with pytest.raises(LibraryError, match="no such folder"):
        small.move(old, new)
    shutil.move(old, new)
    assert [problem.problem for problem in small.check()] == ["missing"] * 3
    (old / "disc").mkdir(parents=True)
    shutil.move(new / "disc/2.wav", old / "disc")
    assert command("move", tmp_path / "library", old, new).stderr == "2 moved\n"
    assert small.check() == []
    assert small.find(new / "disc/1.wav")[0].song == str(new / "disc/1.wav")
    assert {addition.outcome for addition in small.add(old, new)} == {"unchanged"}


def test_a_move_onto_another_song_changes_nothing(small, tmp_path):
    shutil.rmtree(tmp_path / "old")
    small.add(write(tmp_path / "new/disc/2.wav", stretch(3, 0, 6)))
    before = small.songs()
    with pytest.raises(LibraryError, match=r"already holds .*2\.wav"):
        small.move(tmp_path / "old", tmp_path / "new")
    assert small.songs() == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "named"),
    [
        ("UPDATE features SET content = zeroblob(length(content)) WHERE song = 2", "1.wav"),
        ("UPDATE songs SET seconds = 7 WHERE id = 2", "library.sqlite"),
        ("UPDATE tags SET checksum = 7 WHERE song = 2", "library.sqlite"),
    ],
)
def test_check_names_what_is_damaged_and_goes_on(small, tmp_path, damage, named):
    execute(tmp_path / "library", damage)
    write(tmp_path / "old/disc/2.wav", stretch(3, 0, 6))
    index = tmp_path / "library/recent.index"
    index.write_bytes(index.read_bytes()[:-9])
    done = command("check", tmp_path / "library", "--format", "jsonl")
    assert done.returncode == 1
    assert {row["song"].rpartition("/")[2]: row["problem"] for row in rows(done)} == {
        named: "damaged",
        "recent.index": "damaged",
        "2.wav": "changed",
    }
