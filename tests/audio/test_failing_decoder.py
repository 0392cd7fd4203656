"""A decoder may fail to start, be killed, crash or hang, yet nothing is stored short or erased."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest
from helpers import COMMAND, FULL, command, ffmpeg, song, write

from timechroma import AudioError, Library, load_audio
from timechroma.audio import process, programs
from timechroma.audio.decoder import stream_audio

pytestmark = pytest.mark.slow

# These stand in for each program and module that could decode, and make it fail.
DEAD = {
    "ffmpeg": "#!/bin/sh\necho 'ffmpeg: error while loading shared libraries' >&2\nexit 127\n",
    "av.py": "raise ImportError('libavcodec.so: cannot open shared object file')\n",
}
KILLED = {
    "ffmpeg": '#!/bin/sh\n"{ffmpeg}" "$@" | head -c 1000000\nexit 137\n',
    "sitecustomize.py": """
import os
def pread(descriptor, size, at, pread=os.pread):
    if at > 1_000_000 and size < 100_000 and pread(descriptor, 4, 0) == b"RIFF":
        os.kill(os.getpid(), {signal})
    return pread(descriptor, size, at)
os.pread = pread
""",
}


def with_tools(folder, tools, signal_number=signal.SIGKILL):
    """Write the stand-in tools, and return an environment in which they come first."""
    folder.mkdir(exist_ok=True)
    for name, text in tools.items():
        (folder / name).write_text(text.format(ffmpeg=programs.ffmpeg(), signal=int(signal_number)))
        (folder / name).chmod(0o755)
    return os.environ | {
        key: os.pathsep.join(filter(None, [str(folder), os.environ.get(key)]))
        for key in ("PATH", "PYTHONPATH")
    }


def stored_songs(path):
    with Library(path) as library:
        return {(song.title, round(song.seconds)) for song in library.songs()}


@pytest.fixture(scope="module")
def songs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("songs")
    plain = folder.parent / "plain.wav"
    for number, suffix in enumerate(["wav", "flac", "ogg", "mp3"]):
        tag = ["-metadata", f"title={suffix}"]
        ffmpeg("-i", write(plain, song(number)), *tag, folder / f"{number}.{suffix}")
    return folder


ALL_SONGS = {("wav", 40), ("flac", 40), ("ogg", 40), ("mp3", 40)}


def test_a_decoder_that_cannot_start_blames_no_file_and_erases_no_tag(songs, tmp_path):
    library, dead = tmp_path / "library", with_tools(tmp_path / "tools", DEAD)
    command("add", library, shutil.copytree(songs, tmp_path / "old"))
    moved = shutil.move(tmp_path / "old", tmp_path / "new")
    for arguments in (["add", library, moved], ["find", library, songs], ["find", library, "-"]):
        done = command(*arguments, env=dead, input="sound")
        assert stored_songs(library) == ALL_SONGS
        assert done.returncode == 1 and "the decoder (PyAV) cannot start: " in done.stderr
        assert "libavcodec.so" in done.stderr and ".wav" not in done.stderr
    assert "4 moved" in command("add", library, moved).stderr and stored_songs(library) == ALL_SONGS


@pytest.mark.parametrize(("number", "message"), [(9, "was stopped"), (signal.SIGSEGV, "crashed")])
def test_a_decoder_that_dies_costs_only_the_song_it_was_reading(songs, tmp_path, number, message):
    tools = with_tools(tmp_path / "tools", KILLED, number)
    done = command("add", tmp_path / "library", songs, env=tools, cwd=tmp_path)
    assert stored_songs(tmp_path / "library") == ALL_SONGS - {("wav", 40)}
    assert done.returncode == 1 and f"0.wav: the decoder (PyAV) {message}" in done.stderr


@pytest.mark.parametrize("tools", [DEAD, KILLED], ids=["dead", "killed"])
def test_the_workflow_fails_with_its_decoder(songs, tmp_path, tools):
    launch = [sys.executable, "-m", "timechroma.orchestration.launch", "library", "--config"]
    launch += [f"songs={songs}", "out=out", "shards=1"]
    environment = with_tools(tmp_path / "tools", tools)
    done = subprocess.run(launch, cwd=tmp_path, env=environment, capture_output=True, text=True)
    logs = "".join(path.read_text() for path in tmp_path.glob("out/logs/**/*.log"))
    assert done.returncode == 1 and "the decoder (PyAV)" in done.stderr + logs
    assert not (tmp_path / "out/library/library.sqlite").exists()


def test_decoders_killed_at_random_moments(songs, tmp_path):
    random, hits, trials = np.random.default_rng(0), 0, 0
    while hits < (50 if FULL else 2):
        trials += 1
        assert trials < 500
        adding = ["add", library := tmp_path / str(trials), songs]
        with psutil.Popen([*COMMAND, *adding], stderr=subprocess.PIPE, text=True) as adder:
            children = []
            while adder.poll() is None and not (children := adder.children()):
                time.sleep(0.005)
            time.sleep(random.uniform(0, 0.5))
            with suppress(psutil.NoSuchProcess):
                for child in children:
                    child.send_signal(random.choice([signal.SIGKILL, signal.SIGTERM]))
            message = adder.communicate()[1]
        assert (
            stored_songs(library) <= ALL_SONGS
            and "Traceback" not in message
            and "damaged" not in message
        )
        if adder.returncode:
            hits += 1
            assert adder.returncode == 1 and "the decoder (PyAV) was stopped" in message
            assert command(*adding).returncode == 0
        assert stored_songs(library) == ALL_SONGS
    print(f"{hits} of {trials} kills met a decoder at work")


def test_a_decoder_that_hangs_is_timed_out_and_replaced(songs, tmp_path, monkeypatch):
    process.close_idle()
    before = set(psutil.Process().children())
    blocks = stream_audio(write(tmp_path / "long.wav", np.tile(song(0), 3)))
    next(blocks)
    (child,) = set(psutil.Process().children()) - before
    child.suspend()
    with monkeypatch.context() as patch, pytest.raises(AudioError, match=r"long\.wav: the decoder"):
        patch.setattr(process, "STALL_SECONDS", 0.3)
        list(blocks)
    assert not child.is_running() and len(load_audio(songs / "0.wav")) == 40 * 8820


def test_one_decoder_serves_file_after_file_until_it_dies(songs):
    process.close_idle()
    before = set(psutil.Process().children())
    lengths = [len(load_audio(path)) for path in sorted(songs.iterdir())]
    (child,) = set(psutil.Process().children()) - before
    child.kill()
    child.wait(30)
    assert [len(load_audio(path)) for path in sorted(songs.iterdir())] == lengths
