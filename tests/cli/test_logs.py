"""These tests check logs and usage across a logger's files, their options, and their text."""

import csv
import io
import json
import os
import pty
import subprocess

import numpy as np
import pytest
from helpers import COMMAND, command, stretch, write

from timechroma import Copy, usage
from timechroma.audio.rates import RATE
from timechroma.cli.arguments import parse


def row(start, end, song_start, song="a", **fields):
    fields = {"song_seconds": 200} | fields
    return Copy(song, start, end, song_start, song_start + end - start, 1, 0, 0.9, **fields)


def saved(*copies):
    return "".join(json.dumps({"query": "q", **vars(copy)}) + "\n" for copy in copies)


def table(done):
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


@pytest.mark.slow
def test_a_loggers_files_give_one_play_on_one_clock(library_path, tmp_path):
    files = {
        "8": [stretch(0, 0, 6), stretch(1, 0, 8)],
        "9": [stretch(1, 8, 16)],
        "10": [stretch(1, 16, 24), stretch(4, 0, 3)],
        "11": [np.zeros(9 * RATE)],
        "12": [stretch(2, 0, 6)],
    }
    for name, parts in files.items():
        write(tmp_path / f"logger/{name}.wav", np.concatenate(parts))
    search = "find", library_path, tmp_path / "logger"
    options = "--format", "log", "--clock", "2026-03-01T06:00+01:00"
    log = table(command(*search, *options))
    assert [(line["song"][-5:], line["start"][14:19], line["end"][14:19]) for line in log] == [
        ("0.wav", "00:00", "00:06"),
        ("1.wav", "00:06", "00:30"),
        ("2.wav", "00:42", "00:48"),
    ]
    rows = command(*search, "--format", "jsonl").stdout
    report = "--min-seconds", 20, "--report", tmp_path / "r.html"
    (exported,) = table(command("export", "-", *options, *report, input=rows))
    assert (exported["start"], exported["end"]) == (log[1]["start"], log[1]["end"])
    assert "on air at 06:00:22" in (tmp_path / "r.html").read_text()
    assert table(command("export", "-", *options, input=rows))[2]["start"] == log[2]["start"]
    total = table(command("export", "-", "--format", "usage", input=rows))[0]
    assert (total["plays"], float(total["seconds"])) == ("1", pytest.approx(24, abs=0.5))


@pytest.mark.parametrize(
    ("first", "second", "plays"),
    [
        ([row(0, 15, 0)], [row(0, 15, 15)], {"a": 1}),
        ([row(0, 15, 0)], [row(10, 25, 25)], {"a": 1}),  # Talk covers the song after the cut.
        ([row(0, 15, 0)], [row(0, 15, 0)], {"a": 2}),  # These are two clips of one song.
        ([row(0, 15, 0)], [row(0, 15, 60)], {"a": 2}),
        ([row(3500, 3600, 0)], [row(0, 100, 68)], {"a": 1}),  # The song fits at several places.
        ([row(3400, 3600, 0)], [row(0, 200, 0)], {"a": 2}),  # It is played again.
        ([row(0, 15, 0), row(15, 200, 0, "b")], [row(0, 15, 15)], {"a": 2, "b": 1}),
        ([row(0, 15, 0, "edit"), row(0, 15, 0, choice="possible")], [row(0, 90, 15)], {"a": 1}),
        ([row(0, 40, 0, partial=True)], [row(0, 40, 40, partial=True)], {"a": 1}),
    ],
)
def test_the_song_decides_whether_a_play_goes_on_in_the_next_file(first, second, plays):
    assert {total.song: total.plays for total in usage({"1": first, "2": second})} == plays


def test_a_play_that_stops_before_its_file_does_is_over(tmp_path):
    first = str(write(tmp_path / "1.wav", np.zeros(40 * RATE)))
    assert usage({first: [row(0, 15, 0)], "2.wav": [row(0, 15, 15)]})[0].plays == 2


@pytest.mark.parametrize(
    ("clock", "start"),
    [
        ("2026-03-29T01:59", "2026-03-29T03:01:00+02:00"),
        ("2026-10-25T01:59", "2026-10-25T02:01:00+02:00"),
        ("2026-03-29T01:59Z", "2026-03-29T02:01:00+00:00"),
        ("2026-03-29T02:30", None),
        ("2026-10-25T02:30", None),
    ],
)
def test_the_clock_gives_times_that_existed(clock, start):
    berlin = os.environ | {"TZ": "CET-1CEST,M3.5.0,M10.5.0/3"}
    options = "--format", "log", "--clock", clock
    done = command("export", "-", *options, input=saved(row(120, 150, 0)), env=berlin)
    if start:
        assert table(done)[0]["start"] == start
    else:
        assert done.returncode == 2 and "add its offset" in done.stderr


def test_a_partial_song_is_marked_and_what_is_left_out_is_named():
    copies = row(0, 190, 0, partial=True), row(200, 210, 0, "loop", partial=True)
    rows = saved(*copies, row(300, 302, 0, "brief"))
    options = "--station", "One", "--min-seconds", 5
    for style, column, mark in (("log", "partial", "True"), ("usage", "partial_plays", "1")):
        done = command("export", "-", "--format", style, *options, input=rows)
        assert [(line["song"], line[column], line["station"]) for line in table(done)] == [
            ("a", mark, "One")
        ]
        assert "left out loop from 3:20 to 3:30" in done.stderr and "left out brief" in done.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        "export rows --format cue --station One",
        "export rows --format usage --clock 2026-03-01T06:00Z",
        "export rows --library songs",
        "find songs - --format csv --min-seconds 5",
        "compare a b --format log --all-positions",
    ],
)
def test_an_option_without_effect_is_refused(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse(arguments.split())
    assert "has no effect" in capsys.readouterr().err
    listen = ["--listen", "sounds"] if "--all-positions" in arguments else []
    parse([*arguments.split(), "--report", "r.html", *listen])


@pytest.mark.slow
@pytest.mark.parametrize("style", ["table", "csv", "log", "tracklist", "chapters", "baf"])
def test_no_control_character_reaches_a_terminal(style):
    text = "a\x1b]0;b\x07\x9b2J\rc"
    copy = row(0, 30, 0, title=text, artist=text, catalogue={text: text})
    piped = command("export", "-", "--format", style, input=saved(copy)).stdout
    screen, terminal = pty.openpty()
    rows = saved(copy, row(40, 70, 0, text)).encode()
    subprocess.run([*COMMAND, "export", "-", "--format", style], input=rows, stdout=terminal)
    shown = os.read(screen, 9999).decode()
    os.close(screen)
    os.close(terminal)
    assert "2J" in shown and not any(char in shown + piped for char in "\x1b\x07\x9b")
    assert "\rc" not in shown
