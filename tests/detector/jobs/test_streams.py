"""A stream gives a file's rows, and gives them soon."""

import io
import json
import signal
import subprocess

import numpy as np
import pytest
from helpers import COMMAND, analysed, assert_copy, attacked, command, ffmpeg, stretch, write

from timechroma import AudioError, Copy, load_audio
from timechroma.detector.jobs import streams


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    """Other music, a song, the same from another place, a changed song, and other music."""
    changed = attacked(stretch(2, 5, 29), "tempo_1.2+pitch_2")
    parts = [stretch(4, 0, 7), stretch(0, 2, 20), stretch(0, 25, 40), changed, stretch(5, 0, 22)]
    return write(tmp_path_factory.mktemp("show") / "show.wav", np.concatenate(parts))


def heard(library, samples, announce=None):
    """Each row with the second at which it came, and the most seconds that were held."""
    options = {"start": 0, "threshold": 0.25, "threads": 1, "all_positions": False}
    monitor = streams.Monitor(
        library._searchable(), announce=announce and (lambda c: announce((clock[-1], c))), **options
    )
    clock, held = [], []

    def seconds():
        for at in range(0, len(samples), 8820):
            clock.append(at / 8820 + 1)
            held.append(len(monitor._heard))
            yield samples[at : at + 8820]

    return [(clock[-1], copy) for copy in monitor.rows(seconds())], max(held)


@pytest.mark.parametrize("container", ["wav", "mpegts"])
def test_a_stream_gives_the_rows_of_its_file(library, show, container):
    content = ffmpeg("-i", show, "-ar", 44100, "-f", container, "-")
    rows, expected = list(library.monitor(io.BytesIO(content))), library.find(show)
    assert [row.song for row in rows] == [row.song for row in expected] and len(rows) == 3
    for row, own in zip(rows, expected, strict=True):
        spans = (own.query_start, own.query_end), (own.song_start, own.song_end)
        assert_copy(row, *spans, own.tempo, own.pitch_semitones, within=0.6)


@pytest.mark.parametrize("is_live", [False, True])
def test_rows_and_announcements_come_in_time(library, show, is_live):
    """The decoder holds back 2 s more."""
    starts = []
    rows, _ = heard(library, load_audio(show), starts.append if is_live else None)
    assert len(rows) == 3 and all(at - row.query_end < 18 for at, row in rows)
    assert [row.song[-5] for _, row in starts] == ["0", "2"] * is_live
    assert all(at - start <= 8 for (at, _), start in zip(starts, (7, 40), strict=False))


def test_a_stretch_that_never_ends_comes_in_adjoining_rows(library, monkeypatch):
    monkeypatch.setattr(streams, "LONGEST_SECONDS", 15)
    monkeypatch.setattr(streams, "CONTEXT_SECONDS", 2)
    rows, held = heard(library, analysed(stretch(1, 0, 40)))
    (_, first), (_, second) = rows
    assert_copy(first, (0, 20), (0, 20))
    assert_copy(second, (20, 40), (20, 40))
    assert held < 30


def test_a_rows_tail_makes_no_second_row_but_a_short_new_piece_does():
    def rest(start, end):
        found = streams._after(Copy("song", start, end, 0, end - start, 1, 0, 0.9), 100)
        return found and (found.query_start, found.query_end, found.song_start)

    assert [rest(90, 103), rest(90, 110), rest(100, 103)] == [None, (100, 110, 10), (100, 103, 0)]


def test_ctrl_c_prints_what_is_pending(library_path, tmp_path):
    sound = ffmpeg("-i", write(tmp_path / "q.wav", stretch(1, 0, 20)), "-f", "wav", "-")
    with subprocess.Popen(
        [*COMMAND, "find", library_path, "-", "--live", "--format", "jsonl"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        process.stdin.write(sound)
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["event"] == "start"
        process.send_signal(signal.SIGINT)
        (row,) = map(json.loads, process.stdout)
    assert (row["event"], row["query"], row["song"][-5:]) == ("end", "-", "1.wav")
    assert process.returncode == 0


def test_bad_streams_and_wrong_usage(library, library_path, music):
    playlist = f"ffconcat version 1.0\nfile '{music / '0.wav'}'\n".encode()
    for content, cause in ((b"", "empty"), (b"words " * 999, "not audio"), (playlist, "playlist")):
        with pytest.raises(AudioError, match=cause):
            list(library.monitor(io.BytesIO(content)))
    for wrong in (["-", music], ["-", "--report", "r.html"], [music, "--live"]):
        assert command("find", library_path, *wrong, input="").returncode == 2
