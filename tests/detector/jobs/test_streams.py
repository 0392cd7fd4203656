"""Test that a stream gives the same copies as its file, and gives them soon."""

import io
import json
import signal
import subprocess
import time
from dataclasses import asdict

import numpy as np
import pytest
from helpers import COMMAND, assert_copy, attacked, command, ffmpeg, stretch, write

from timechroma import AudioError, Library, load_audio
from timechroma.detector.jobs import feed, streams
from timechroma.detector.search.pipeline import Search


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    """Write other music, a song, another part of that song, a changed song, and other music."""
    changed = attacked(stretch(2, 5, 29), "tempo_1.2+pitch_2")
    parts = [stretch(4, 0, 7), stretch(0, 2, 20), stretch(0, 25, 40), changed, stretch(5, 0, 22)]
    return write(tmp_path_factory.mktemp("show") / "show.wav", np.concatenate(parts))


def timed_copies(library, samples, announce=None):
    """Stream the samples, and return each copy with the second at which it came."""
    clock = []

    def seconds():
        for position in range(0, len(samples), 8820):
            clock.append(position / 8820 + 1)
            yield samples[position : position + 8820]

    report_start = announce and (lambda copy: announce((clock[-1], copy)))
    copies = streams.monitor(seconds(), library._searchable, Search(), report_start)
    return [(clock[-1], copy) for copy in copies]


@pytest.mark.slow
@pytest.mark.parametrize("container", ["wav", "mpegts"])
def test_a_stream_gives_the_rows_of_its_file(library, show, container, tmp_path):
    file = tmp_path / f"show.{container}"
    file.write_bytes(content := ffmpeg("-i", show, "-ar", 44100, "-f", container, "-"))
    copies = list(library.monitor(io.BytesIO(content)))
    assert [copy.song[-5] for copy in copies] == ["0", "0", "2"]
    truth = ((7, 25), (2, 20)), ((25, 40), (25, 40)), ((40, 60), (5, 29), 1.2, 2)
    for copy, file_copy, true in zip(copies, library.find(file), truth, strict=True):
        assert_copy(copy, *true, within=0.6)
        assert asdict(copy) | {"catalogue": 0} == pytest.approx(
            asdict(file_copy) | {"catalogue": 0, "query_digest": ""}, abs=0.03
        )


@pytest.mark.parametrize("is_live", [False, True])
def test_rows_and_announcements_come_in_time(library, show, is_live):
    """The limits leave room for the decoder, which holds back 2 s more."""
    starts = []
    copies = timed_copies(library, load_audio(show), starts.append if is_live else None)
    assert len(copies) == 3 and all(arrival - copy.query_end < 18 for arrival, copy in copies)
    assert [copy.song[-5] for _, copy in starts] == (["0", "2"] if is_live else [])
    assert all(arrival - start <= 8 for (arrival, _), start in zip(starts, (7, 40), strict=False))


@pytest.mark.slow
@pytest.mark.parametrize("change", ["added", "renamed", "retagged"])
def test_a_stream_finds_a_song_that_changes_meanwhile(tmp_path, change):
    source, path = write(tmp_path / "source.wav", stretch(1, 0, 40)), tmp_path / "old.flac"
    ffmpeg("-i", source, path)
    clock = 0

    def meanwhile(seconds):
        nonlocal path, clock
        clock += seconds
        if clock - seconds < 20 <= clock:
            if change == "renamed":
                path = path.rename(tmp_path / "new.flac")
            ffmpeg("-i", source, "-metadata", "title=New", path)
            with Library(tmp_path / "library") as other:
                other.add(path)

    with Library(tmp_path / "library", create=True) as library:
        library.add(*([] if change == "added" else [path]))
        show = write(tmp_path / "show.wav", np.concatenate([stretch(4, 0, 40), stretch(1, 5, 25)]))
        (copy,) = library.monitor(io.BytesIO(show.read_bytes()), progress=meanwhile)
    assert (copy.song, copy.title) == (str(path), "New")
    assert_copy(copy, (40, 60), (5, 25), within=0.4)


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


def test_a_feed_that_goes_silent_or_dead_is_reported_once(monkeypatch, caplog):
    monkeypatch.setattr(feed, "DEAD_SECONDS", 0.01)

    def blocks():
        yield from [np.resize([0.1, -0.1], 10)] * 5 + [np.zeros(10)] * 40
        for _ in range(3000):
            time.sleep(0.01 * ("after its first 45 s" not in caplog.text))

    assert len(list(feed.watch_feed(blocks(), 10, lambda seconds: None))) == 45
    assert caplog.text.count("silent since second 5\n") == caplog.text.count("silent") == 1
    assert caplog.text.count("after its first 45 s") == 1
