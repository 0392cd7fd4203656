"""Test what still works in a damaged library, and what `check --repair` saves."""

import os
import shutil
import sqlite3
from collections import Counter
from contextlib import closing

import numpy as np
import pytest
from helpers import FULL, RATE, ROOT, command, ffmpeg, rows, stretch, write

from timechroma import Library, LibraryError
from timechroma.copies import Tags
from timechroma.detector.extraction.features import Features

PAGE = 4096


@pytest.fixture(scope="module")
def five(tmp_path_factory):
    """Make a folder with five tagged songs in music/, and their library."""
    folder = tmp_path_factory.mktemp("five")
    (folder / "music").mkdir()
    for number in range(5):
        plain = write(folder / "plain.wav", stretch(number, 0, 40 if FULL else 12))
        ffmpeg("-i", plain, "-metadata", f"title=Song {number}", folder / f"music/{number}.flac")
    with Library(folder / "library", create=True) as library:
        library.add(folder / "music")
    return folder


@pytest.fixture
def path(five, tmp_path):
    return shutil.copytree(five / "library", tmp_path / "library")


def sql(path, statement):
    with closing(sqlite3.connect(path / "library.sqlite")) as database, database:
        return database.execute(statement).fetchall()


def root_of(path, name):
    return sql(path, f"SELECT rootpage FROM sqlite_master WHERE name = '{name}'")[0][0]


def zero_page(path, page):
    with (path / "library.sqlite").open("r+b") as file:
        file.seek((page - 1) * PAGE)
        file.write(bytes(PAGE))
    return (path / "library.sqlite").read_bytes()


def songs(path):
    with Library(path) as library:
        return set(library.songs())


def lost_by(problems):
    return {problem.song for problem in problems if problem.problem == "lost"}


def titles_found(library, number):
    return [copy.title for copy in library.find(stretch(number, 2, 10), sample_rate=RATE)]


@pytest.mark.slow
def test_whichever_page_is_lost_repair_and_add_restore_all_five(five, path):
    expected, whole = songs(path), (path / "library.sqlite").read_bytes()
    pages = range(1, len(whole) // PAGE + 1)
    if not FULL:
        roots = [page for (page,) in sql(path, "SELECT rootpage FROM sqlite_master")]
        pages = [1, *roots, *np.random.default_rng(0).choice(pages[-30:], 3, replace=False)]
    blobs = dict(sql(path, "SELECT path, content FROM songs JOIN features ON id = song"))
    songs_page, losses = root_of(path, "songs"), Counter()
    for page in pages:
        shutil.rmtree(path)
        shutil.copytree(five / "library", path)
        damaged, content = zero_page(path, page), whole[(page - 1) * PAGE : page * PAGE]
        lost = lost_by(Library.repair(path))
        # Only a song that had something on that page may be lost.
        pieces = [content[offset : offset + 16] for offset in range(4, PAGE - 16, 8)]
        touched = {
            os.fsdecode(name)
            for name, blob in blobs.items()
            if page == songs_page or any(piece in blob for piece in pieces if any(piece))
        }
        assert lost == touched, page
        assert {song.song for song in songs(path)} == {song.song for song in expected} - lost
        assert (path / "damaged-1.sqlite").read_bytes() == damaged
        with Library(path) as library:
            assert library.check() == []
            library.add(five / "music")
            assert set(library.songs()) == expected and library.check() == []
            assert titles_found(library, page % 5) == [f"Song {page % 5}"]
        losses[len(lost)] += 1
    print("pages by songs lost:", sorted(losses.items()))


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "UPDATE songs SET seconds = 7 WHERE id = 2",
        "UPDATE songs SET points = 'many' WHERE id = 2",
        "UPDATE features SET content = zeroblob(length(content)) WHERE song = 2",
    ],
)
def test_the_advice_of_check_mends_a_changed_row(five, path, change):
    expected = songs(path)
    sql(path, change)
    done = command("check", path)
    assert done.returncode == 1 and "check --repair" in done.stdout
    done = command("check", path, "--repair", "--format", "jsonl")
    assert done.returncode == 1
    assert [(os.path.basename(row["song"]), row["problem"]) for row in rows(done)] == [
        ("library.sqlite", "repaired"),
        ("1.flac", "lost"),
    ]
    with Library(path) as library:
        assert Counter(addition.outcome for addition in library.add(five / "music"))["added"] == 1
        assert set(library.songs()) == expected


def test_an_add_to_a_damaged_library_leaves_the_sound_songs_searchable(path, caplog):
    sql(path, "UPDATE features SET content = zeroblob(length(content)) WHERE song = 2")
    with Library(path) as library:
        library.add_samples("new", stretch(5, 0, 12), sample_rate=RATE)
        index = (path / "recent.index").stat()
        assert [titles_found(library, number) for number in (0, 1, 5)] == [["Song 0"], [], [""]]
    assert "1 damaged songs are not searched" in caplog.text and "--repair" in caplog.text
    assert (path / "recent.index").stat().st_ino == index.st_ino


@pytest.mark.parametrize("part", ["header", "model", "sqlite_autoindex_songs_2"])
def test_a_repair_brings_back_no_song_that_was_removed(five, path, part):
    with Library(path) as library:
        library.remove(five / "music/1.flac")
    expected = songs(path)
    zero_page(path, 1 if part == "header" else root_of(path, part))
    assert lost_by(Library.repair(path)) == set() and songs(path) == expected


def test_a_catalogue_of_many_pages_loses_only_the_songs_on_the_lost_page(tmp_path):
    path, random = tmp_path / "library", np.random.default_rng(0)
    with Library(path, create=True) as library:
        for number in range(12):
            samples = stretch(0, number, number + 2)
            library.add_samples(
                f"{number} {'x' * random.integers(900, 2500)}", samples, sample_rate=RATE
            )
    expected = songs(path)
    zero_page(path, root_of(path, "songs"))
    assert lost_by(Library.repair(path)) == set() and songs(path) == expected
    content = (path / "library.sqlite").read_bytes()
    root = content[(root_of(path, "songs") - 1) * PAGE :]
    zero_page(path, int.from_bytes(root[8:12]))  # This is the root's last child.
    lost = lost_by(Library.repair(path))
    assert 0 < len(lost) < 5
    assert {song.song for song in songs(path)} == {song.song for song in expected} - lost
    assert len(list(path.glob("damaged-*.sqlite"))) == 2


def test_random_damage_always_ends_in_a_sound_library(five, path):
    expected, random = songs(path), np.random.default_rng(1)
    whole = np.fromfile(path / "library.sqlite", np.uint8)
    for trial in range(300 if FULL else 12):
        content = whole[: random.integers(len(whole))] if trial % 4 == 0 else whole.copy()
        if trial % 4:
            start = random.choice([0, 2, 3, 6, random.integers(len(whole) // PAGE)]) * PAGE
            content[start + random.choice(np.r_[:60, 64:200, 3500:PAGE], 8)] = random.integers(256)
        content.tofile(path / "library.sqlite")
        Library.repair(path)
        with Library(path) as library:
            assert library.check() == [], trial
            assert {song.song for song in library.songs()} <= {song.song for song in expected}


def test_songs_are_not_given_a_model_that_was_not_theirs(path):
    sql(path, "UPDATE model SET content = x'00'")
    sql(path, "VACUUM")
    assert len(lost_by(Library.repair(path))) == 5 and songs(path) == set()


@pytest.mark.parametrize("name", ["library-1", "library-2"])
def test_a_released_library_is_repaired_without_its_audio(tmp_path, name):
    expected = songs(path := shutil.copytree(ROOT / "tests/data" / name, tmp_path / name))
    zero_page(path, 1)
    assert lost_by(Library.repair(path)) == set() and songs(path) == expected != set()


def test_a_repair_that_fails_changes_nothing(path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    damaged = zero_page(path, 1)
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(LibraryError, match="No space"):
        Library.repair(path)
    assert (path / "library.sqlite").read_bytes() == damaged and not list(path.glob(".partial*"))


def test_repair_touches_only_what_is_damaged(path):
    before = (path / "library.sqlite").read_bytes()
    assert Library.repair(path) == []
    (path / "recent.index").write_bytes(b"tcindex2")
    assert [problem.problem for problem in Library.repair(path)] == ["repaired"]
    assert sorted(os.listdir(path)) == ["library.sqlite", "recent.index"]
    assert (path / "library.sqlite").read_bytes() == before
    sql(path, "PRAGMA user_version = 99")
    with pytest.raises(LibraryError, match="newer"):
        Library.repair(path)
    (path / "library.sqlite").unlink()
    sql(path, "CREATE TABLE other (thing)")
    with pytest.raises(LibraryError, match="not a timechroma library"):
        Library.repair(path)
    assert sorted(os.listdir(path)) == ["library.sqlite", "recent.index"]


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    """Make a library of 300 made-up songs, whose long paths fill many pages."""
    path, random = tmp_path_factory.mktemp("many") / "library", np.random.default_rng(0)
    with Library(path, create=True) as library, library.store.transaction():
        for number in range(300):
            places = np.arange(50, dtype=np.uint32) * 1024
            features = Features(places, random.integers(0, 256, (50, 32), "u1"), places * 0, number)
            name = f"/{random.integers(1000)} {'long name ' * 50}/{number}.mp3"
            library.store.put(name, random.bytes(16), features, Tags(f"Song {number}"))
    return path


@pytest.mark.parametrize("share", [0, 0.01, 0.3, 0.5, 0.75, 0.9, 0.999])
def test_a_repair_accounts_for_every_song_of_a_file_that_was_cut_short(many, tmp_path, share):
    path = shutil.copytree(many, tmp_path / "cut")
    expected = {song.song: song for song in songs(path)}
    database = path / "library.sqlite"
    os.truncate(database, int(database.stat().st_size * share))
    remains = database.read_bytes()
    problems = Library.repair(path)
    kept, lost = songs(path), lost_by(problems) - {str(database)}
    untagged = {problem.song for problem in problems if problem.problem == "untagged"}
    assert {song.song for song in kept if song != expected[song.song]} == untagged
    legible = {name for name in expected if name.encode() in remains[: len(remains) // PAGE * PAGE]}
    assert legible <= lost | {song.song for song in kept}
    details = [problem.detail for problem in problems[1:] if problem.song == str(database)]
    if unnamed := 300 - len(kept) - len(lost):
        count = f"up to {unnamed}" if share > 0.1 else "any number of"
        assert len(details) == 1 and f"{count} more songs are lost" in details[0]
    else:
        assert not details


def test_a_repair_exits_with_1_only_if_something_is_lost(path):
    zero_page(path, 1)
    assert command("check", path, "--repair").returncode == 0
    os.truncate(path / "library.sqlite", 2 * PAGE)
    done = command("check", path, "--repair")
    assert done.returncode == 1 and "more songs are lost" in done.stderr


def test_a_repair_names_the_songs_whose_tags_are_lost(path):
    zero_page(path, root_of(path, "tags"))
    problems = Library.repair(path)[1:]
    assert [problem.problem for problem in problems] == ["untagged"] * 5
    assert {problem.song for problem in problems} == {song.song for song in songs(path)}
