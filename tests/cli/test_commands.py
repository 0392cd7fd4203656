import csv
import hashlib
import html
import io
import os
import pty
import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from helpers import COMMAND, assert_copy, attacked, command, ffmpeg, rows, song, stretch, write

from timechroma import compare
from timechroma.cli.columns import LIVE_COPY_COLUMNS
from timechroma.common.names import printable
from timechroma.detector.reporting.rows import COPY_COLUMNS
from timechroma.detector.search.settings import THRESHOLD

pytestmark = pytest.mark.slow

COLUMNS = (
    "query song query_start query_end song_start song_end tempo pitch_semitones score query_track "
    "reversed title artist album isrc partial background recording song_seconds catalogue choice "
    "song_digest query_digest"
)
NAMES = ["-a 'b\" c,%d$HOME:{}.wav", "line\nbreak 歌.wav", "caf\udce9.wav", "=1+1 <b>$\\x$.wav"]


def test_every_format_gives_the_same_row(library_path, music, tmp_path):
    query = write(tmp_path / "q.wav", attacked(stretch(2, 10, 22), "tempo_1.2+pitch_2"))
    (row,) = rows(command("find", library_path, query, "--format", "jsonl"))
    assert list(row) == COLUMNS.split()
    assert (row["query"], row["song"]) == (str(query), str(music / "2.wav"))
    assert list(row.values())[2:8] == pytest.approx([0, 10, 10, 22, 1.2, 2], abs=0.1)
    as_csv = command("compare", music / "2.wav", query, "--format", "csv").stdout
    (other,) = csv.DictReader(io.StringIO(as_csv))
    assert float(other["tempo"]) == pytest.approx(row["tempo"], abs=0.002)
    header, line = command("find", library_path, query).stdout.splitlines()
    assert (
        header.split() == [*COLUMNS.split()[:11], "partial", "background", "choice"]
        and f"{row['tempo']:.3f}" in line
    )
    assert line.split()[2:6] == ["0:00:00.0", "0:00:10.0", "0:00:10.0", "0:00:22.0"]


def test_exit_status(library_path, tmp_path):
    done = command("find", library_path, write(tmp_path / "q.wav", song(5)))
    assert (done.returncode, done.stdout) == (0, "") and "no copy found" in done.stderr
    for wrong in (
        [],
        ["find", library_path],
        ["list", library_path, "--format", "xml"],
        ["add", "a", "b", "--what"],
    ):
        assert command(*wrong).returncode == 2


def test_names_survive_in_every_output(tmp_path):
    for number, name in enumerate(NAMES):
        write(tmp_path / name, stretch(number, 0, 6))
    assert command("add", "library", "--", *NAMES, cwd=tmp_path).returncode == 0
    paths = [str(tmp_path / name) for name in NAMES]

    def find(*options):
        return command("find", *options, "--", "library", *NAMES, cwd=tmp_path)

    assert [(r["query"], r["song"]) for r in rows(find("--format", "jsonl"))] == list(
        zip(NAMES, paths, strict=True)
    )
    table = list(csv.DictReader(io.StringIO(find("--format", "csv").stdout)))
    assert [os.path.normpath(row["query"]) for row in table] == NAMES
    assert not any(row["query"].startswith(("=", "-")) for row in table)
    assert len(find("--report", "page.html").stdout.splitlines()) == 5
    page = (tmp_path / "page.html").read_text()
    assert "<b>$" not in page and all(printable(name) in html.unescape(page) for name in NAMES)
    assert [
        row["song"] for row in rows(command("list", tmp_path / "library", "--format", "jsonl"))
    ] == paths
    assert command("remove", "library", "--", *NAMES, cwd=tmp_path).returncode == 0


def test_columns_line_up_whatever_the_script(tmp_path):
    widths = {"歌曲.wav": 8, "e\u0301e\u0301.wav": 6, "abc.wav": 7}
    for number, name in enumerate(widths):
        write(tmp_path / name, stretch(number, 0, 6))
    command("add", tmp_path / "library", *widths, cwd=tmp_path)
    lines = command("list", tmp_path / "library").stdout.splitlines()[1:]
    line_widths = [
        len(line) - len(name) + widths[name] for name, line in zip(widths, lines, strict=True)
    ]
    assert len(set(line_widths)) == 1


def test_the_changed_original_sounds_like_the_query(music, tmp_path):
    query = write(tmp_path / "q.wav", attacked(stretch(0, 10, 22), "tempo_1.2+pitch_-2"))
    command(
        "compare", music / "0.wav", query, "--listen", tmp_path, "--report", tmp_path / "r.html"
    )
    sound, rate = soundfile.read(tmp_path / "row-001.wav")
    assert_copy(*compare(sound[:, 0], sound[:, 1], sample_rate=rate), (0, 10), (0, 10))
    page = (tmp_path / "r.html").read_text()
    assert "% faster and 2 semitones lower" in page and page.count("<audio") == 2
    for file in (query, music / "0.wav"):
        assert hashlib.sha256(file.read_bytes()).hexdigest() in page
    assert len(page) < 130_000 and not re.search(r"[a-z]\.[A-Z]|Thisis", page)


def test_a_report_has_a_row_for_every_file(library_path, tmp_path):
    ffmpeg("-f", "lavfi", "-i", "color=s=16x16:d=1", tmp_path / "mute.mkv")
    write(tmp_path / "half.wav", np.concatenate([stretch(0, 0, 6), stretch(4, 0, 6)]))
    write(tmp_path / "none.wav", stretch(4, 0, 6))
    assert command("find", library_path, ".", "--report", "r.html", cwd=tmp_path).returncode == 1
    page = (tmp_path / "r.html").read_text()
    table_rows = re.findall('<tr(?:><td>| class="play").*?</tr>', page, re.DOTALL)
    half, mute, none, play = (" ".join(re.sub("<.*?>", " ", row).split()) for row in table_rows)
    assert half == "half.wav Found 1" and re.search("This fills (49|50|51)% of the file", page)
    assert re.fullmatch(
        r"1. 0 0.wav 0:00 to 0:06 0:00 to 0:06 unchanged unchanged [01].\d\d File Original", play
    )
    assert mute.startswith("mute.mkv Unreadable") and none == "none.wav Nothing found"


def test_a_report_says_how_much_of_a_damaged_file_was_searched(library_path, music, tmp_path):
    whole = write(tmp_path / "cut.wav", stretch(4, 0, 8)).read_bytes()
    (tmp_path / "cut.wav").write_bytes(whole[: len(whole) // 2])
    for arguments in (("find", library_path), ("compare", music / "0.wav")):
        command(*arguments, "cut.wav", "--report", "r.html", cwd=tmp_path)
        page = (tmp_path / "r.html").read_text()
        assert "using the 4.0 s that decode" in page and "in what could be read" in page


def test_a_report_needs_no_original_and_overwrites_no_song(tmp_path):
    original, query = (
        write(tmp_path / "a.wav", song(0)),
        write(tmp_path / "q.wav", stretch(0, 0, 5)),
    )
    command("add", tmp_path / "library", original)
    assert command("find", tmp_path / "library", query, "--report", original).returncode == 2
    original.unlink()
    assert (
        command("find", tmp_path / "library", query, "--report", tmp_path / "r.html").returncode
        == 0
    )
    assert "The original cannot be played" in (tmp_path / "r.html").read_text()


def test_a_closed_pipe_is_quiet(library_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "list", library_path], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_terminal_gets_a_progress_bar(music, tmp_path):
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run([*COMMAND, "add", tmp_path / "library", music], stderr=terminal, check=True)
    assert b"0/4" in os.read(screen, 9999)


def test_help_is_light_and_names_the_true_threshold():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "find", "--help"],
        capture_output=True,
        text=True,
    )
    assert f"default: {THRESHOLD}" in done.stdout
    assert "argparse" in done.stderr
    assert not any(heavy in done.stderr for heavy in ("numpy", "scipy", "faiss", "snakemake"))


def test_live_rows_have_every_column_of_a_copy():
    assert [name for name in LIVE_COPY_COLUMNS if name not in ("event", "id")] == COPY_COLUMNS
