"""Test kills, full disks, concurrent writers, long files and corruption.

tests/helpers.py says how to run these tests at their full counts.
"""

import os
import resource
import shutil
import signal
import subprocess
import time
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from helpers import (
    COMMAND,
    FULL,
    analysed,
    assert_copy,
    command,
    ffmpeg,
    rows,
    song,
    stretch,
    write,
)

from timechroma import Copy, Library, TimechromaError
from timechroma.audio.rates import RATE
from timechroma.common.measure import measure

pytestmark = pytest.mark.slow


def state(path):
    """Return a library's songs, and its answer to a query that holds them all."""
    query = np.concatenate([stretch(number, 5, 11) for number in range(4)])
    with Library(path) as library:
        copies = library.find(query, sample_rate=RATE)
        return set(library.songs()), [replace(copy, score=round(copy.score, 3)) for copy in copies]


def start_adding(path, *audio):
    def heed_ctrl_c():  # A test run in the background inherits an ignored SIGINT.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    arguments = [*COMMAND, "add", path, *audio]
    return subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c)


def test_add_survives_being_killed(music, library_path, tmp_path):
    expected, random, song_counts = state(library_path), np.random.default_rng(0), []
    began = time.monotonic()
    assert command("add", tmp_path / "timed", music).returncode == 0
    add_seconds = time.monotonic() - began
    while len(song_counts) < (50 if FULL else 4):
        path = tmp_path / "killed"
        shutil.rmtree(path, ignore_errors=True)
        with start_adding(path, music) as process:
            while not path.exists() and process.poll() is None and len(song_counts) % 4:
                time.sleep(0.002)  # Most kills should fall after Python's start.
            time.sleep(random.uniform(0, add_seconds / 2))
            process.kill()
        if process.returncode != -signal.SIGKILL:
            add_seconds *= 0.9
            continue
        songs = state(path)[0] if path.exists() else set()
        assert songs <= expected[0]
        song_counts.append(len(songs))
        assert command("add", path, music).returncode == 0
        assert state(path) == expected
    print("kills by songs stored:", np.bincount(song_counts))


def test_a_full_disk_loses_nothing(music, library_path, tmp_path):
    path = tmp_path / "library"
    command("add", path, music / "0.wav")
    limit = (path / "library.sqlite").stat().st_size + 30_000

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    done = command("add", path, music, preexec_fn=fill_disk)
    assert done.returncode == 1 and f"error: {path}" in done.stderr
    assert set() < state(path)[0] < state(library_path)[0]
    assert command("add", path, music).returncode == 0
    assert state(path) == state(library_path)


def test_two_writers_and_a_reader_at_once(music, library_path, tmp_path):
    path, files = tmp_path / "library", sorted(music.iterdir())
    writers = [start_adding(path, *files[:3]), start_adding(path, *files[:0:-1])]
    expected = state(library_path)
    while any(writer.poll() is None for writer in writers):
        assert not path.exists() or state(path)[0] <= expected[0]
    for writer in writers:
        assert "error" not in writer.communicate()[1] and writer.returncode == 0
    assert state(path) == expected


def test_ctrl_c_leaves_no_traceback(music, tmp_path):
    path = tmp_path / "library"
    long = write(tmp_path / "long.wav", np.tile(song(0), 30))
    with start_adding(path, long) as process:
        while not path.exists():
            time.sleep(0.005)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode != 0 and state(path)[0] == set()


def test_a_long_file_has_right_times_in_bounded_memory(music, library_path, tmp_path):
    minutes = 180 if FULL else 10
    with soundfile.SoundFile(tmp_path / "long.wav", "w", 8820, 1) as file:
        # The filler plays backwards at ever new speeds, so that nothing repeats and only the end is
        # a copy.
        filler = analysed(np.concatenate([song(4), song(5)]))[::-1]
        for speed in np.linspace(0.8, 1.3, minutes):
            file.write(np.interp(np.arange(60 * 8820) * speed, np.arange(len(filler)), filler))
        file.write(analysed(stretch(2, 10, 25)))
    end = (60 * minutes, 60 * minutes + 15)
    for arguments in (
        ("add", tmp_path / "long", tmp_path / "long.wav"),
        ("find", library_path, tmp_path / "long.wav", "--format", "jsonl"),
    ):
        with (tmp_path / "rows").open("w") as output:
            measured = measure([*COMMAND, *map(str, arguments)], stdout=output)
        print(arguments[0], measured)
        assert measured["status"] == 0 and measured["peak_megabytes"] < 1000
    (row,) = rows(subprocess.CompletedProcess([], 0, (tmp_path / "rows").read_text()))
    copy = Copy(**{key: value for key, value in row.items() if key != "query"})
    assert (copy.query_end, copy.song_end) == pytest.approx((end[1], 25), abs=0.2)
    with Library(tmp_path / "long") as library:
        (copy,) = library.find(stretch(2, 13, 25), sample_rate=RATE)
    assert_copy(copy, (0, 12), (end[0] + 3, end[1]))


def corrupted(content, random):
    data = np.frombuffer(content, np.uint8).copy()
    # Half of the damage falls in the headers, where it does the most.
    offset = random.integers(
        len(data) if random.random() < 0.5 else min(len(data), random.choice([64, 9000]))
    )
    match random.integers(4):
        case 0:
            data = data[:offset]
        case 1:
            data[offset : offset + random.integers(1, 2000)] = random.choice([0, 255])
        case 2:
            data = np.delete(data, slice(offset, offset + random.integers(1, 500)))
        case _:
            data[random.integers(offset + 1, size=10)] = random.integers(256, size=10)
    return data.tobytes()


@pytest.mark.filterwarnings("error")
def test_corrupt_audio_gives_an_answer_or_an_error(library, tmp_path):
    source, random, results = (
        write(tmp_path / "s.wav", stretch(0, 0, 5), "FLOAT"),
        np.random.default_rng(1),
        [],
    )
    kinds = [
        ffmpeg("-i", source, tmp_path / f"a.{suffix}") or suffix
        for suffix in ("wav", "mp3", "flac", "ogg", "m4a", "opus")
    ]
    originals = [source.read_bytes(), *((tmp_path / f"a.{kind}").read_bytes() for kind in kinds)]
    for trial in range(300 if FULL else 42):
        (tmp_path / "bad").write_bytes(corrupted(originals[trial % len(originals)], random))
        try:
            songs = {os.path.basename(copy.song) for copy in library.find(tmp_path / "bad")}
            assert songs <= {"0.wav"}
            results.append("found" if songs else "nothing")
        except TimechromaError as error:
            assert str(error).startswith(str(tmp_path / "bad"))
            results.append("error")
    print(np.unique(results, return_counts=True))
    assert {"found", "error"} <= set(results)


@pytest.mark.filterwarnings("error")
def test_huge_samples_spoil_only_the_moment_they_are_in(library):
    samples = np.stack([analysed(stretch(0, 0, 15))] * 2, axis=1)
    samples[-100:] = 3e38
    (copy,) = library.find(samples, sample_rate=8820)
    assert copy.song.endswith("0.wav") and copy.query_end > 13


def test_a_corrupt_library_gives_the_right_answer_or_an_error(library_path, tmp_path):
    random, results, path = np.random.default_rng(2), [], tmp_path / "library"
    for trial in range(300 if FULL else 42):
        shutil.rmtree(path, ignore_errors=True)
        shutil.copytree(library_path, path)
        victim = path / ("library.sqlite" if trial % 3 else "recent.index")
        victim.write_bytes(corrupted(victim.read_bytes(), random))
        try:
            with Library(path) as library:
                assert len(library.songs()) == 4
                (copy,) = library.find(stretch(1, 5, 9), sample_rate=RATE)
                assert copy.song.endswith("1.wav")
                library.add_samples("new", stretch(4, 0, 3), sample_rate=RATE)
            results.append("right")
        except TimechromaError as error:
            assert str(error).startswith(str(path)) and victim.suffix == ".sqlite"
            results.append("error")
    print(np.unique(results, return_counts=True))
    assert set(results) == {"right", "error"}
