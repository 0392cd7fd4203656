"""The user's catalogue, merging from the command line, and nightly searches."""

import os
import shutil

import pytest
from helpers import command, ffmpeg, rows, stretch, write

from timechroma import Library, TimechromaError
from timechroma.common.spreadsheets import read_sheet


@pytest.mark.parametrize(
    "content",
    [
        'path,Title\r\na.wav,"Café, ""live"""\r\n'.encode("utf-8-sig"),
        'path;Title;\r\n;;\r\na.wav;"Café, ""live""";\r\n'.encode("cp1252"),
        'path\tTitle\ra.wav\t"Café, ""live"""\r'.encode("utf-16"),
        'sep=|\n path | Title\na.wav |"Café, ""live"""'.encode(),
    ],
)
def test_a_sheet_is_read_as_spreadsheets_save_it(tmp_path, content):
    (tmp_path / "sheet.csv").write_bytes(content)
    names, lines = read_sheet(tmp_path / "sheet.csv")
    assert names == ["path", "Title"]
    assert list(lines.values()) == [{"path": "a.wav", "Title": 'Café, "live"'}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"PK\3\4\0\0", "not a CSV file"),
        (b"title\nx", "needs a column named path or isrc"),
        (b"path,Path\n", "comes twice"),
        (b"path,title\n0.wav,One\n1.wav,Two, three\n", "line 3 has a cell under no heading"),
        (b'path,title\n0.wav,One\n1.wav,"Two\n', "line 3"),
    ],
)
def test_a_bad_catalogue_changes_nothing(own_library, tmp_path, content, cause):
    (tmp_path / "sheet.csv").write_bytes(content)
    with Library(own_library) as library:
        with pytest.raises(TimechromaError, match=f"sheet.csv: .*{cause}"):
            library.tag(tmp_path / "sheet.csv")
        assert not any(song.title for song in library.songs())


def described(library, tmp_path):
    query = write(tmp_path / "q.wav", stretch(0, 2, 7))
    (row,) = rows(command("find", library, query, "--format", "jsonl"))
    return row["title"], row["artist"], row["catalogue"]


def test_the_catalogue_outlasts_add_move_merge_and_repair(tmp_path):
    source, library = write(tmp_path / "0.wav", stretch(0, 0, 9)), tmp_path / "library"
    (music := tmp_path / "music").mkdir()
    ffmpeg(
        "-i", source, "-metadata", "ISRC=GBABC2600001", "-metadata", "title=Old", music / "a.flac"
    )
    command("add", library, music)
    (sheet := tmp_path / "sheet.csv").write_text(
        "ISRC,Title,Label\ngb-abc-26-00001,New,Ours\nX,Y,Z"
    )
    done = command("tag", library, sheet)
    assert done.returncode == 1 and "line 3 matches no single song: X" in done.stderr
    ffmpeg("-i", source, "-metadata", "artist=Ann", "-metadata", "title=Older", music / "a.flac")
    command("add", library, music)
    (music / "a.flac").rename(music / "b.flac")
    command("add", library, music)
    command("move", library, music, music.rename(tmp_path / "moved"))
    merged = tmp_path / "merged"
    assert command("merge", merged, library).returncode == 0
    with open(merged / "library.sqlite", "r+b") as file:
        file.seek(3 * 4096)
        file.write(bytes(4096))
    assert "repaired" in command("check", merged, "--repair").stdout
    assert described(merged, tmp_path) == ("New", "Ann", {"Label": "Ours"})


def test_a_merge_loses_no_path_and_no_cell(tmp_path):
    files = write(tmp_path / "a.wav", stretch(0, 0, 9)), write(tmp_path / "b.wav", stretch(0, 0, 9))
    one, other = tmp_path / "one", tmp_path / "other"
    for library, file in zip((one, other), files, strict=True):
        command("add", library, file)
        (tmp_path / "sheet.csv").write_text(f"path,title,{file.stem}\n{file},{file.stem},1")
        command("tag", library, tmp_path / "sheet.csv")
    refused = command("merge", one, other)
    assert refused.returncode == 1 and "another title" in refused.stderr
    assert described(one, tmp_path) == ("a", "", {"a": "1"})
    assert command("merge", one, other, "--replace").returncode == 0
    assert described(one, tmp_path) == ("b", "", {"a": "1", "b": "1"})
    (pair,) = rows(command("duplicates", one, "--format", "jsonl"))
    assert {pair["query"], pair["song"]} == set(map(str, files))
    assert command("merge", tmp_path / "new", tmp_path / "missing").returncode == 1
    assert not (tmp_path / "new").exists()


def test_only_new_skips_what_was_searched_for_the_same_songs(own_library, tmp_path):
    uploads, state = tmp_path / "uploads", tmp_path / "state.json"

    def nightly():
        done = command("find", own_library, uploads, "--only-new", state, "--format", "jsonl")
        return [os.path.basename(row["query"]) for row in rows(done)], done.returncode

    write(uploads / "a.wav", stretch(0, 0, 5))
    write(uploads / "later.wav", stretch(4, 0, 5))
    (uploads / "b.wav").write_text("still uploading")
    assert nightly() == (["a.wav"], 1)
    write(uploads / "b.wav", stretch(1, 0, 5))
    assert [nightly(), nightly()] == [(["b.wav"], 0), ([], 0)]
    command("add", own_library, write(tmp_path / "4.wav", stretch(4, 0, 9)))
    assert nightly() == (["a.wav", "b.wav", "later.wav"], 0)
    shutil.copy(uploads / "a.wav", state)
    assert nightly() == ([], 2) and state.read_bytes() == (uploads / "a.wav").read_bytes()
