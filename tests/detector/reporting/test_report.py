"""These tests check that a report holds true evidence, and nothing of the user's folders."""

import hashlib
import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import command, stretch, write

from timechroma import AudioError, Copy, Library, compare
from timechroma.detector.reporting import report


def checksum(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.fixture
def search(tmp_path):
    """Give an original, a query, a library, and the copies that were found."""
    original = write(tmp_path / "private/song.wav", stretch(0, 0, 8))
    query = write(tmp_path / "private/query.wav", stretch(0, 2, 6))
    with Library(tmp_path / "library", create=True) as library:
        library.add(original)
        return original, query, str(tmp_path / "library"), library.find(query)


@pytest.mark.slow
@pytest.mark.parametrize("library_is", ["not given", "given", "added to again"])
def test_a_replaced_original_is_no_evidence(search, library_is):
    original, query, library, copies = search
    write(original, np.r_[stretch(0, 0, 7), stretch(1, 0, 1)])  # Its length stays the same.
    if library_is == "added to again":
        with Library(library) as opened:
            opened.add(original)
    page = report.page({str(query): copies}, None if library_is == "not given" else library)
    assert "song.wav: changed since" in page and page.count("<audio") == 1
    assert checksum(original) not in page and checksum(query) in page
    assert "private" not in page


def test_a_replaced_recording_is_no_evidence(search):
    original, query, _, _ = search
    copies = compare(original, query)
    write(query, stretch(1, 2, 6))
    page = report.page({str(query): copies}, None)
    assert "query.wav: changed since" in page and "<audio" not in page
    assert checksum(query) not in page and checksum(original) in page


def test_rows_without_digests_vouch_for_no_file(search):
    _, query, library, (copy,) = search
    page = report.page({str(query): [replace(copy, song_digest="", query_digest="")]}, library)
    assert "search again" in page and "SHA-256" not in page


@pytest.mark.slow
def test_saved_rows_know_their_files_and_a_library_follows_a_move(search, tmp_path):
    original, query, library, _ = search
    saved = command("find", library, query, "--format", "jsonl").stdout
    moved = original.rename(tmp_path / "song.wav")
    with Library(library) as opened:
        opened.move(original.parent, tmp_path)
    command("export", "-", "--report", tmp_path / "r.html", "--library", library, input=saved)
    page = (tmp_path / "r.html").read_text()
    assert checksum(moved) in page and checksum(query) in page and page.count("<audio") == 2
    assert tmp_path.name not in page


def test_no_message_shows_a_folder_and_files_of_one_name_are_numbered():
    answers = {
        "/private/monday/a.wav": [Copy("/private/b: c/song.wav", 0, 5, 0, 5, 1, 0, 0.9)],
        "/private/tuesday/a.wav": AudioError("/private/tuesday/a.wav: Input/output error"),
    }
    page = report.page(answers, None)
    assert not re.search("private|monday|tuesday|b: c", page)
    assert "a.wav (2)" in page and "Input/output error" in page and "song.wav: No such" in page


def test_a_play_backwards_runs_forwards_in_the_songs_column():
    first = Copy("song.wav", 0, 5, 20, 25, 1, 0, 0.9, reversed=True)
    second = replace(first, query_start=6, query_end=10, song_start=15, song_end=19)
    page = report.page({"gone.wav": [first, second]}, None)
    assert '"In the song"><div>0:15 to 0:25</div></td>' in page
