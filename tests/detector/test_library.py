"""Test adding, removing and finding songs in a library, and the upkeep of its index."""

import os
import shutil
import sqlite3
import threading
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_copy, command, ffmpeg, song, stretch, write

from timechroma import Library, LibraryError
from timechroma.audio.rates import RATE
from timechroma.common.parallel import ordered_map
from timechroma.detector.extraction.model import default_model
from timechroma.detector.storage.database import connection as database
from timechroma.detector.storage.index import index_files


def names_found(library, number):
    return [
        os.path.basename(copy.song)
        for copy in library.find(stretch(number, 5, 15), sample_rate=RATE)
    ]


def outcomes(additions):
    return [addition.outcome for addition in additions]


def sql(folder, statement):
    with closing(sqlite3.connect(folder / "library.sqlite")) as database, database:
        database.execute(statement)


def test_a_file_or_its_copy_is_stored_once(writable_library, music, tmp_path):
    twin = shutil.copy(music / "0.wav", tmp_path / "twin.wav")
    done = command("add", writable_library, music / "0.wav", twin)
    assert done.returncode == 0
    assert f"twin.wav: already stored as {music / '0.wav'}" in done.stderr
    assert "1 already stored" in done.stderr
    with Library(writable_library) as library:
        assert len(library.songs()) == 4


def test_a_changed_file_is_replaced_and_its_old_twin_takes_over(tmp_path):
    first, twin = (write(tmp_path / name, song(0)) for name in ("a.wav", "b.wav"))
    with Library(tmp_path / "library", create=True) as library:
        assert outcomes(library.add(first, twin)) == ["added", "duplicate"]
        write(first, song(1))
        assert outcomes(library.add(first, twin)) == ["replaced", "added"]
        first.write_text("broken")
        assert outcomes(library.add(first)) == ["failed"]
        assert (names_found(library, 0), names_found(library, 1)) == (["b.wav"], ["a.wav"])


def test_swapped_files_both_stay(tmp_path):
    with Library(tmp_path / "library", create=True) as library:
        for order in ((0, 1), (1, 0)):
            library.add(
                *(write(tmp_path / f"{n}.wav", song(number)) for n, number in enumerate(order))
            )
        assert (names_found(library, 0), names_found(library, 1)) == (["1.wav"], ["0.wav"])


def test_a_song_retagged_many_times_is_still_found(writable_library, tmp_path, monkeypatch):
    monkeypatch.setattr(index_files, "STALE_SHARE", 1)
    path = write(tmp_path / "tagged.wav", song(4))
    with Library(writable_library) as library:
        for _ in range(10):
            path.write_bytes(path.read_bytes() + b"note\0\0\0\0")
            library.add(path)
        assert names_found(library, 4) == ["tagged.wav"]


@pytest.mark.parametrize("suffix", ["mp3", "flac", "m4a"])
def test_a_recording_is_known_by_its_sound(music, tmp_path, suffix):
    ffmpeg("-i", music / "0.wav", old := tmp_path / f"old.{suffix}")
    ffmpeg("-i", old, "-c", "copy", "-metadata", "title=New", new := tmp_path / f"new.{suffix}")
    with Library(tmp_path / "library", create=True) as library:
        assert outcomes(library.add(old, new)) == ["added", "duplicate"]
        old.unlink()
        assert outcomes(library.add(new) + library.add(new)) == ["moved", "unchanged"]
        assert names_found(library, 0) == [new.name]


@pytest.mark.slow
def test_pruning_drops_what_is_gone_and_spares_an_unmounted_disk(tmp_path):
    folder, path = tmp_path / "music", tmp_path / "library"
    files = ["music/a.wav", "music/b.wav", "music/album/c.wav", "music/disk/x/d.wav", "else/e.wav"]
    for number, name in enumerate(files):
        write(tmp_path / name, stretch(number, 0, 5))
    command("add", path, folder, tmp_path / "else")

    def prune_and_list():
        done = command("add", path, folder, "--prune")
        with Library(path) as library:
            return "".join(sorted(stored.song[-5] for stored in library.songs())), done.stderr

    folder.rename(tmp_path / "away")
    assert prune_and_list()[0] == "abcde"
    folder.mkdir()
    (folder / "NOT MOUNTED").touch()
    assert prune_and_list()[0] == "abcde"
    shutil.rmtree(folder)
    (tmp_path / "away").rename(folder)
    (folder / "a.wav").unlink()
    for gone in ("music/album", "music/disk/x", "else"):
        shutil.rmtree(tmp_path / gone)
    songs, messages = prune_and_list()
    assert songs == "bde" and "2 pruned" in messages and "kept 1 missing" in messages


@pytest.mark.parametrize("forms", [("caf\xe9", "cafe\u0301"), ("cafe\u0301", "caf\xe9")])
def test_a_name_in_the_other_unicode_form_is_the_same_song(tmp_path, forms):
    stored, typed = (tmp_path / form / f"{form}.wav" for form in forms)
    with Library(tmp_path / "library", create=True) as library:
        assert outcomes(library.add(write(stored, song(0)))) == ["added"]
        assert outcomes(library.add(typed) + library.add(typed.parent)) == ["unchanged"] * 2
        assert len(library.find(typed)) == 1
        assert library.remove(typed) == [str(stored)]


def test_two_encodings_are_both_reported(writable_library, music, tmp_path):
    ffmpeg("-i", music / "2.wav", "-b:a", "48k", tmp_path / "2.mp3")
    with Library(writable_library) as library:
        ffmpeg("-i", music / "2.wav", tmp_path / "2.flac")
        library.add(tmp_path / "2.mp3", tmp_path / "2.flac")
        assert sorted(names_found(library, 2)) == ["2.flac", "2.mp3", "2.wav"]


@pytest.mark.parametrize("stale_share", [0.1, 0.9])
def test_a_removed_song_is_gone_until_it_is_added_back(
    writable_library, music, monkeypatch, stale_share
):
    monkeypatch.setattr(index_files, "STALE_SHARE", stale_share)
    with Library(writable_library) as library:
        assert names_found(library, 3) == ["3.wav"]
        assert command("remove", writable_library, "3.wav", cwd=music).returncode == 0
        assert (names_found(library, 3), names_found(library, 2)) == ([], ["2.wav"])
        with pytest.raises(LibraryError, match=r"3\.wav: not in"):
            library.remove(music / "3.wav")
        library.add(music / "3.wav")
        assert names_found(library, 3) == ["3.wav"]
        assert len(library.remove(music)) == 4 and names_found(library, 3) == []


def test_find_needs_no_original_and_a_moved_one_is_followed(tmp_path):
    with Library(tmp_path / "library", create=True) as library:
        library.add(write(tmp_path / "old.wav", song(0)))
        (tmp_path / "old.wav").rename(tmp_path / "new.wav")
        assert names_found(library, 0) == ["old.wav"]
        assert outcomes(library.add(tmp_path / "new.wav")) == ["moved"]
        assert names_found(library, 0) == ["new.wav"]


def test_a_read_only_library_works_even_without_its_index(writable_library, monkeypatch):
    (writable_library / "recent.index").unlink()
    (writable_library / "library.sqlite").chmod(0o444)
    writable_library.chmod(0o555)
    if not os.geteuid():  # Root may write anywhere.

        def refuse(*_):
            raise PermissionError(13, "Permission denied")

        monkeypatch.setattr(os, "replace", refuse)
    with Library(writable_library) as library:
        assert names_found(library, 1) == ["1.wav"]
    assert os.listdir(writable_library) == ["library.sqlite"]
    writable_library.chmod(0o755)


@pytest.mark.parametrize("damage", ["missing", "cut", "flipped", "foreign"])
def test_a_bad_index_is_rebuilt(writable_library, library, damage):
    index = writable_library / "recent.index"
    good = index.read_bytes()
    index.unlink()
    if damage == "foreign":
        with Library(writable_library.parent / "other", create=True) as other:
            other.add_samples("other", song(5), sample_rate=RATE)
        shutil.copy(writable_library.parent / "other" / "recent.index", index)
    elif damage != "missing":
        index.write_bytes(
            good[:999] if damage == "cut" else good[:5000] + b"\xff" * 8 + good[5008:]
        )
    with Library(writable_library) as rebuilt:
        assert rebuilt.find(song(0), sample_rate=RATE) == library.find(song(0), sample_rate=RATE)
    assert len(index.read_bytes()) == len(good)


def test_a_new_song_leaves_the_large_segment_alone(writable_library, monkeypatch):
    monkeypatch.setitem(index_files.MAX_SEGMENT_POINTS, "recent.index", 1000)
    with Library(writable_library) as library:
        library.add_samples("four", song(4), sample_rate=RATE)
        before = (writable_library / "main.index").read_bytes()
        library.add_samples("five", song(5), sample_rate=RATE)
        assert (writable_library / "main.index").read_bytes() == before
        assert [names_found(library, number) for number in (0, 4, 5)] == [
            ["0.wav"],
            ["four"],
            ["five"],
        ]


def test_a_library_keeps_the_settings_it_was_made_with(tmp_path, monkeypatch, library_path):
    usual = default_model()
    with monkeypatch.context() as patch:
        other = replace(usual, settings=replace(usual.settings, sample_rate=11025, patch_frames=45))
        patch.setattr(database, "default_model", lambda: other)
        Library(tmp_path / "other", create=True).close()
    with Library(tmp_path / "other") as library:
        library.add_samples("zero", song(0), sample_rate=RATE)
        assert_copy(*library.find(stretch(0, 5, 15), sample_rate=RATE), (0, 10), (5, 15))
        with pytest.raises(LibraryError, match="other settings"):
            library.merge(library_path)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("PRAGMA user_version = 3", "format 3 by a newer timechroma"),
        ("PRAGMA application_id = 7", "not a timechroma library"),
        ("UPDATE model SET content = x'80'", "damaged"),
        ("UPDATE songs SET seconds = 1", "damaged"),
        ("UPDATE features SET content = x'00'", r"damaged \(the points of .*0.wav.*check --repair"),
        ("CREATE VIEW code AS SELECT 1", "views or triggers"),
    ],
)
def test_a_library_that_cannot_be_read_says_why(writable_library, statement, cause):
    sql(writable_library, statement)
    with pytest.raises(LibraryError, match=cause), Library(writable_library) as library:
        names_found(library, 0)


def test_nothing_is_created_or_overwritten_by_mistake(music, tmp_path):
    query = shutil.copy(music / "0.wav", tmp_path)
    for arguments, cause in (
        (("find", tmp_path / "missing"), "no such library"),
        (("add", tmp_path), "not a timechroma library"),
        (("add", query), "not a timechroma library"),
    ):
        done = command(*arguments, query)
        assert done.returncode == 1 and cause in done.stderr
    assert os.listdir(tmp_path) == ["0.wav"]
    assert np.array_equal(np.fromfile(query, "u1"), np.fromfile(music / "0.wav", "u1"))


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux pins threads")
def test_pinned_threads_take_a_core_each_and_leave_the_caller_free():
    cores = os.sched_getaffinity(0)
    together = threading.Barrier(len(cores))

    def thread_cores(_):
        together.wait(60)
        return tuple(os.sched_getaffinity(0))

    taken = ordered_map(thread_cores, cores, len(cores), pin=True)
    assert sorted(taken) == [(core,) for core in sorted(cores)]
    assert os.sched_getaffinity(0) == cores


def test_a_folder_that_cannot_be_read_is_named_and_reported_as_progress(tmp_path, monkeypatch):
    def refuse(path):
        raise PermissionError(13, "Permission denied")

    (folder := tmp_path / "music").mkdir()
    reported = []
    with Library(tmp_path / "library", create=True) as library, monkeypatch.context() as patch:
        patch.setattr("timechroma.audio.folders.os.listdir", refuse)
        assert library.add(folder, progress=reported.append) == reported
    assert [(addition.song, addition.outcome) for addition in reported] == [(str(folder), "failed")]
