"""These tests check what export makes of rows that were saved, joined and edited."""

import json

import pytest
from helpers import command

from timechroma.cli.saved_rows import read_rows


def line(start, end, song="a.wav", song_start=0, **columns):
    """Return a line of JSONL with one row of a stream."""
    times = {"query_start": start, "query_end": end}
    times |= {"song_start": song_start, "song_end": song_start + end - start}
    row = {"query": "-", "song": song, **times, "tempo": 1, "pitch_semitones": 0, "score": 1}
    return json.dumps(row | columns, ensure_ascii=False) + "\n"


@pytest.mark.parametrize(
    ("lines", "counts"),
    [
        ([line(0, 10), line(0, 10)], [1, 1]),
        ([line(0, 10), line(2, 200, song_start=50)], [1, 1]),
        ([line(0, 200), line(200, 400, "b"), line(0, 100, "c"), line(100, 500, "b")], [2, 2]),
        ([line(0, 10), line(0, 10, song_start=30)], [2]),  # --all-positions gives these.
        ([line(0, 200), line(180, 190, "overlay"), line(199, 400)], [3]),
    ],
)
def test_each_stream_in_a_file_counts(tmp_path, lines, counts):
    (tmp_path / "rows").write_text("".join(lines))
    assert [len(copies) for copies in read_rows(str(tmp_path / "rows")).values()] == counts


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_rows_are_read_as_editors_save_them(tmp_path, caplog, encoding, newline):
    text = line(0, 10, title="Café") + line(20, 30, "b")
    (tmp_path / "rows").write_text(text, encoding, newline=newline)
    assert [row.title for row in read_rows(str(tmp_path / "rows"))["-"]] == ["Café", ""]
    assert ("not UTF-8" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize(("form", "status"), [("pexeso", 1), ("baf", 0)])
def test_two_files_that_get_one_name_are_reported(tmp_path, form, status):
    (tmp_path / "rows").write_text(line(0, 10, "A/01.wav") + line(20, 30, "B/01.mp3"))
    done = command("export", tmp_path / "rows", "--format", form)
    assert done.returncode == status and len(done.stdout.splitlines()) == 3
    assert ("A/01.wav and B/01.mp3 get one name" in done.stderr) == bool(status)
