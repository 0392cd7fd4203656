"""Test the user's catalogue, merging from the command line, and nightly searches."""

import os
import shutil
import sqlite3
from contextlib import closing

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
        'Our songs, 2026\r\n;\r\npath;Title\r\na.wav;"Café, ""live"""\r\n'.encode(),
        'sep=|\n path | Title\na.wav |"Café, ""live"""'.encode(),
    ],
)
def test_a_sheet_is_read_as_spreadsheets_save_it(tmp_path, content):
    (tmp_path / "sheet.csv").write_bytes(content)
    names, sheet_rows = read_sheet(tmp_path / "sheet.csv", ["path"])
    assert names == ["path", "Title"]
    assert list(sheet_rows.values()) == [{"path": "a.wav", "Title": 'Café, "live"'}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"PK\3\4\0\0", "not a CSV file"),
        (b"title\nx", "needs a column named path or isrc"),
        (b"path,Path\n", "comes twice"),
        (b"path,title\n0.wav,One\n1.wav,Two, three\n", "line 3 has a cell under no heading"),
        (b'path,title\n0.wav,One\n1.wav,"Two\n', "line 3"),
        ("path\n0.wav".encode("utf-32"), "not a CSV file"),
        (b"path,title\n1.wav,A\n0.wav,B\n0.wav,C", "lines 3 and 4 differ in the title of .*0.wav"),
    ],
)
def test_a_bad_catalogue_changes_nothing(writable_library, tmp_path, content, cause):
    (tmp_path / "sheet.csv").write_bytes(content)
    with Library(writable_library) as library:
        with pytest.raises(TimechromaError, match=f"sheet.csv: .*{cause}"):
            library.tag(tmp_path / "sheet.csv")
        assert not any(song.title for song in library.songs())


def described(library, tmp_path):
    query = write(tmp_path / "q.wav", stretch(0, 2, 7))
    (row,) = rows(command("find", library, query, "--format", "jsonl"))
    return row["title"], row["artist"], row["catalogue"]


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_merge_loses_no_path_and_no_cell(tmp_path):
    files = write(tmp_path / "a.wav", stretch(0, 0, 9)), write(tmp_path / "b.wav", stretch(0, 0, 9))
    target, other = tmp_path / "one", tmp_path / "other"
    for library, file in zip((target, other), files, strict=True):
        command("add", library, file)
        (tmp_path / "sheet.csv").write_text(f"path,title,{file.stem}\n{file},{file.stem},1")
        command("tag", library, tmp_path / "sheet.csv")
    refused = command("merge", target, other)
    assert refused.returncode == 1 and "another title" in refused.stderr
    assert described(target, tmp_path) == ("a", "", {"a": "1"})
    assert command("merge", target, other, "--replace").returncode == 0
    assert described(target, tmp_path) == ("b", "", {"a": "1", "b": "1"})
    (pair,) = rows(command("duplicates", target, "--format", "jsonl"))
    assert {pair["query"], pair["song"]} == set(map(str, files))
    assert command("merge", tmp_path / "new", tmp_path / "missing").returncode == 1
    assert not (tmp_path / "new").exists()


def tagged(library, sheet, text):
    sheet.write_text(text)
    return library.tag(sheet)


def catalogue(library, name):
    (entry,) = (entry for entry in library.store.entries() if entry.path.endswith(name))
    return library.store.notes_of(entry.id).catalogue


@pytest.mark.parametrize("placeholder", ["-", "n/a", "0", "XX0000000000", "ZZZZZ9999999", "TBD 1"])
def test_a_placeholder_for_an_isrc_identifies_no_song(writable_library, tmp_path, placeholder):
    with Library(writable_library) as library:
        tagged(library, tmp_path / "a.csv", f"path,title,isrc\n0.wav,One,{placeholder}")
        later = f"path,title,isrc\nabsent.wav,Wrong,{placeholder}\nabsent.wav,Wrong,"
        assert tagged(library, tmp_path / "b.csv", later) == (
            [],
            {2: "absent.wav", 3: "absent.wav"},
        )
        assert [song.title for song in library.songs()] == ["One", "", "", ""]


def test_two_composers_are_both_kept(writable_library, tmp_path, caplog):
    with Library(writable_library) as library:
        tagged(library, tmp_path / "a.csv", "path,title,composer\n0.wav,T,Ann\n0.wav,T,Bob")
        assert catalogue(library, "0.wav") == {"title": "T", "composer": "Ann; Bob"}
    assert "lines 2 and 3 differ in the composer" in caplog.text


def test_a_relative_path_means_the_file_beside_the_catalogue(tmp_path, monkeypatch):
    files = [write(tmp_path / f"{name}/01.wav", stretch(n, 0, 3)) for n, name in enumerate("ABC")]
    monkeypatch.chdir(tmp_path / "A")
    with Library(tmp_path / "library", create=True) as library:
        library.add(*files[:2])
        assert tagged(library, tmp_path / "B/c.csv", "path,title\n01.wav,B") == (
            [str(files[1])],
            {},
        )
        assert tagged(library, tmp_path / "C/c.csv", "path,title\n01.wav,C") == ([], {2: "01.wav"})


@pytest.mark.parametrize("by_merge", [False, True])
def test_the_catalogue_stays_with_a_new_encoding_but_not_with_other_sound(
    tmp_path, caplog, by_merge
):
    path, source = tmp_path / "01.mp3", tmp_path / "source.wav"

    def put(number, bitrate):
        ffmpeg("-i", write(source, stretch(number, 0, 9)), "-b:a", bitrate, path)
        if not by_merge:
            return library.add(path)
        with Library(tmp_path / bitrate, create=True) as other:
            other.add(path)
        library.merge(tmp_path / bitrate, replace=True)

    with Library(tmp_path / "library", create=True) as library:
        put(0, "48k")
        tagged(library, tmp_path / "c.csv", "path,title,composer\n01.mp3,Old,Ann")
        put(0, "128k")
        assert catalogue(library, "01.mp3") == {"title": "Old", "composer": "Ann"}
        assert not caplog.text
        put(1, "64k")
        assert catalogue(library, "01.mp3") == {} and library.songs()[0].title == ""
        assert "its catalogue entry is dropped" in caplog.text


def test_a_repair_names_the_catalogue_entries_that_it_loses(writable_library, music, tmp_path):
    with Library(writable_library) as library:
        tagged(library, tmp_path / "c.csv", "path,composer\n0.wav,Somebody\n1.wav,Another")
    content = (file := writable_library / "library.sqlite").read_bytes()
    page = content.index(b"Somebody") // 4096 * 4096
    for damaged, lost in (
        (content.replace(b"Somebody", b"Somebodx"), "0"),
        (content[:page] + bytes(4096) + content[page + 4096 :], "0123"),
    ):
        file.write_bytes(damaged)
        named = [
            problem.song
            for problem in Library.repair(writable_library)
            if problem.problem == "untagged"
        ]
        assert named == [str(music / f"{number}.wav") for number in lost]


def test_a_merge_takes_every_sound_song_and_names_the_rest(writable_library, tmp_path):
    with closing(sqlite3.connect(writable_library / "library.sqlite")) as database, database:
        database.execute("UPDATE features SET content = zeroblob(length(content)) WHERE song = 2")
    done = command("merge", tmp_path / "new", writable_library)
    assert done.returncode == 1 and "1.wav of " in done.stderr
    with Library(tmp_path / "new") as merged:
        assert [song.song[-5] for song in merged.songs()] == ["0", "2", "3"]


def test_a_refused_merge_creates_nothing(tmp_path):
    for number in range(2):
        with Library(tmp_path / str(number), create=True) as library:
            library.add(write(tmp_path / "a.wav", stretch(number, 0, 3)))
    done = command("merge", tmp_path / "new", tmp_path / "0", tmp_path / "1")
    assert "is another song" in done.stderr and not (tmp_path / "new").exists()


@pytest.mark.slow
def test_only_new_skips_what_was_searched_for_the_same_songs(writable_library, tmp_path):
    uploads, state = tmp_path / "uploads", tmp_path / "state.json"

    def nightly():
        done = command("find", writable_library, uploads, "--only-new", state, "--format", "jsonl")
        return [os.path.basename(row["query"]) for row in rows(done)], done.returncode

    write(uploads / "a.wav", stretch(0, 0, 5))
    write(uploads / "later.wav", stretch(4, 0, 5))
    (uploads / "b.wav").write_text("still uploading")
    assert nightly() == (["a.wav"], 1)
    write(uploads / "b.wav", stretch(1, 0, 5))
    assert [nightly(), nightly()] == [(["b.wav"], 0), ([], 0)]
    command("add", writable_library, write(tmp_path / "4.wav", stretch(4, 0, 9)))
    assert nightly() == (["a.wav", "b.wav", "later.wav"], 0)
    shutil.copy(uploads / "a.wav", state)
    assert nightly() == ([], 2) and state.read_bytes() == (uploads / "a.wav").read_bytes()


@pytest.mark.parametrize("isrcs", ["GBABC2600001;GBABC2600002", "gb-abc-26-00002/GB ABC 26 00001"])
def test_either_of_two_isrcs_names_a_song(tmp_path, isrcs):
    plain, sheet = write(tmp_path / "plain.wav", stretch(0, 0, 3)), tmp_path / "sheet.csv"
    ffmpeg("-i", plain, "-metadata", f"ISRC={isrcs}", path := tmp_path / "a.flac")
    with Library(tmp_path / "library", create=True) as library:
        library.add(path)
        for lines in (["GBABC2600001"], ["GBABC2600002"], ["GBABC2600001", "GBABC2600002"]):
            sheet.write_text("\n".join(["isrc", *lines]))
            assert library.tag(sheet) == ([str(path)], {})
            assert [song.isrc for song in library.songs()] == ["; ".join(lines)]


@pytest.mark.slow
def test_the_output_of_list_can_be_edited_and_given_to_tag(writable_library, tmp_path):
    listing = command("list", writable_library, "--format", "csv").stdout.splitlines()
    listing[1] = listing[1].replace(",,,,", ",First Light,Ann,,")
    (sheet := tmp_path / "list.csv").write_text("\n".join(listing))
    assert command("tag", writable_library, sheet).returncode == 0
    assert described(writable_library, tmp_path) == ("First Light", "Ann", {})
    sheet.write_text("song,isrc\nFirst Light,\n")
    done = command("tag", writable_library, sheet)
    assert done.returncode == 1 and "path and isrc are empty" in done.stderr
