"""Test the index of a large library, at a size that a test can build."""

import io
import json
import shutil

import numpy as np
import pytest
from helpers import RATE, ROOT, assert_copy, attacked, command, song, stretch, write

from timechroma import Library, SettingsError
from timechroma.analysis.patches import unit
from timechroma.detector.extraction.features import Features, decode, encode
from timechroma.detector.extraction.model import default_model
from timechroma.detector.search.settings import EFFORTS
from timechroma.detector.storage.index import building, index_files
from timechroma.detector.storage.memory import in_memory
from timechroma.detector.storage.opening import searchable


@pytest.fixture
def small_limits(monkeypatch):
    for name, value in (("LARGE", 1000), ("BATCH", 400), ("LIST", 40)):
        monkeypatch.setattr(building, f"{name}_POINTS", value)
    monkeypatch.setattr(building, "MAX_CELLS", 8)


@pytest.fixture
def large(writable_library, small_limits):
    (writable_library / "recent.index").unlink()
    return writable_library


def in_hiss(number, decibels):
    """Return 10 s of a song, shape (samples,), under noise that is this many decibels louder."""
    music = stretch(number, 5, 15)
    hiss = np.random.default_rng(0).standard_normal(len(music))
    return music / music.std() + hiss * 10 ** (decibels / 20)


@pytest.mark.parametrize("seed", range(3))
def test_split_lists_give_each_point_with_its_cosine(small_limits, seed):
    random = np.random.default_rng(seed)
    songs = {}
    for name, count in enumerate([0, 1, *random.integers(300, 900, 4)]):
        codes = encode(unit(random.standard_normal((count, 64), np.float32)))
        songs[name] = Features(np.arange(count, dtype=np.uint32), codes, np.zeros(count), 1)
    look_up = in_memory(songs, default_model()).look_up
    for number, features in list(songs.items())[1:]:
        ids, cosines = look_up(decode(features.codes))
        assert (ids[:, 0] == (number << 32) + features.places.astype(int)).mean() > 0.98
        assert 0.9 < np.median(cosines[:, 0]) <= 1 and np.median(cosines[:, 1]) < 0.6


def test_a_killed_build_goes_on_where_it_stopped(large, tmp_path, monkeypatch):
    def stop(share):
        if share > 0.7:
            raise KeyboardInterrupt

    shutil.copytree(large, whole := tmp_path / "whole")
    shares = []
    Library(whole, indexing=shares.append).add()
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 4
    with pytest.raises(KeyboardInterrupt):
        Library(large, threads=1, indexing=stop).add()
    monkeypatch.setattr(building.Builder, "_learn_cells", None)
    monkeypatch.setattr(building, "SONG_SHIFT", None)  # No song can be sorted again.
    Library(large).add()
    assert (large / "recent.index").read_bytes() == (whole / "recent.index").read_bytes()
    assert sorted(path.name for path in large.iterdir()) == ["library.sqlite", "recent.index"]


@pytest.mark.slow
def test_a_large_segment_with_a_song_added_and_one_removed(large, music, monkeypatch):
    monkeypatch.setitem(index_files.MAX_SEGMENT_POINTS, "recent.index", 1000)
    monkeypatch.setattr(index_files, "STALE_SHARE", 0.5)
    with Library(large) as library:
        library.add()
        before = (large / "main.index").stat()
        library.add_samples("new", song(4), sample_rate=RATE)
        library.remove(music / "2.wav")
        (copy,) = library.find(attacked(stretch(1, 5, 17), "tempo_1.2"), sample_rate=RATE)
        assert_copy(copy, (0, 10), (5, 17), 1.2)
        answers = [library.find(in_hiss(number, 15), sample_rate=RATE) for number in (1, 2, 4)]
    assert [[copy.song[-5:] for copy in copies] for copies in answers] == [["1.wav"], [], ["new"]]
    assert (large / "main.index").stat().st_ino == before.st_ino


def spoil(index, section, share):
    """Put zeros in the place of the last `share` of one array in an index file."""
    content = bytearray(index.read_bytes())
    length = int.from_bytes(content[-16:-8], "little")
    _, start, stop, _ = json.loads(content[-16 - length : -16])[section]
    count = round((stop - start) * share)
    content[stop - count : stop] = bytes(count)
    index.write_bytes(content)


@pytest.mark.slow
@pytest.mark.parametrize("read_only", [False, True])
@pytest.mark.parametrize(("section", "share"), [("lists", 1), ("lists", 0.01), ("marks", 1)])
def test_a_search_that_meets_damage_in_a_large_segment_rebuilds_it(
    large, section, share, read_only, caplog
):
    query = attacked(stretch(1, 5, 17), "tempo_1.2")
    with Library(large) as library:
        expected = library.find(query, sample_rate=RATE)
    whole = (index := large / "recent.index").read_bytes()
    spoil(index, section, share)
    with Library(large, read_only=read_only) as library:
        assert [problem.song for problem in library.check()] == [str(index)]
        assert library.find(query, sample_rate=RATE) == expected != []
    assert caplog.messages == [f"{index}: damaged; rebuilding it"]
    assert (index.read_bytes() == whole) != read_only


def test_opening_a_large_segment_reads_none_of_its_lists(large, caplog):
    Library(large).add()
    spoil(large / "recent.index", "lists", 1)
    with Library(large) as library:
        assert searchable(library.store, 1).points and not caplog.records


def test_scattered_damage_in_a_large_segment_hides_no_copy(large):
    Library(large).add()
    content = np.fromfile(index := large / "recent.index", np.uint8)
    random = np.random.default_rng(0)
    content[random.integers(len(content) // 3, len(content) - 2000, 300)] ^= 0xA5
    content.tofile(index)
    with Library(large) as library:
        assert [problem.song for problem in library.check()] == [str(index)]
        for query in (stretch(1, 5, 15), in_hiss(1, 15)):
            assert {copy.song[-5:] for copy in library.find(query, sample_rate=RATE)} == {"1.wav"}
        assert library.check() == []


def test_the_index_of_an_earlier_release_is_replaced_without_complaint(tmp_path, caplog):
    path = shutil.copytree(ROOT / "tests/data/library-1", tmp_path / "old")
    with Library(path) as library:
        assert all(problem.problem != "damaged" for problem in library.check())
        library.add()
    assert (path / "recent.index").read_bytes().startswith(b"tcindex2") and not caplog.records


def test_effort_chooses_the_stages_and_says_when_size_does(library_path, monkeypatch, caplog):
    monkeypatch.setitem(EFFORTS, "normal", EFFORTS["normal"]._replace(scanned_points=1))
    with Library(library_path) as library:

        def songs_found(query, effort):
            return [copy.song[-5:] for copy in library.find(query, sample_rate=RATE, effort=effort)]

        assert (
            songs_found(stretch(1, 5, 15), "quick")
            == songs_found(in_hiss(1, 15), "thorough")
            == ["1.wav"]
        )
        assert songs_found(stretch(1, 5, 15)[::-1], "quick") == [] and not caplog.records
        assert (
            songs_found(in_hiss(1, 15), "normal")
            == songs_found(in_hiss(1, 15), "normal")
            == ["1.wav"]
        )
        assert ["--effort thorough" in record.message for record in caplog.records] == [True]
        with pytest.raises(SettingsError, match="quick, normal, thorough"):
            next(library.monitor(io.BytesIO(), effort="great"))


@pytest.mark.slow
def test_the_command_takes_an_effort(library_path, tmp_path):
    query = write(tmp_path / "reversed.wav", stretch(1, 5, 15)[::-1])
    assert "1.wav" in command("find", library_path, query).stdout
    assert "1.wav" not in command("find", library_path, query, "--effort", "quick").stdout
