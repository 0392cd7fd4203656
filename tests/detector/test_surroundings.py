"""Test that nothing goes wrong in silence with other libraries, programs and disks."""

import ctypes
import errno
import json
import os
import platform
import resource
import shutil
import signal
import struct
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
import soundfile
from helpers import COMMAND, command, ffmpeg, stretch, write

from timechroma import Library, LibraryError
from timechroma.common.names import printable


def library_of(path, *files):
    with Library(path, create=True) as library:
        library.add(*files)
    return path


def test_a_merge_never_loses_another_song_at_the_same_path(tmp_path):
    song, extra = tmp_path / "song.wav", write(tmp_path / "extra.wav", stretch(2, 0, 6))
    first = library_of(tmp_path / "first", write(song, stretch(0, 0, 6)))
    second = library_of(tmp_path / "second", extra, write(song, stretch(1, 0, 7)))
    for into, others in ((tmp_path / "new", [first, second]), (first, [second])):
        with Library(into, create=True) as library:
            before = library.songs()
            with pytest.raises(
                LibraryError, match=r"song\.wav is another song.*nothing was merged"
            ):
                library.merge(*others)
            assert library.songs() == before
            library.merge(*others, replace=True)
            assert [round(stored.seconds) for stored in library.songs()] == [6, 7]


def test_a_merge_takes_a_song_that_was_only_retagged(tmp_path):
    plain, song = write(tmp_path / "plain.wav", stretch(0, 0, 6)), tmp_path / "song.flac"
    for title in ("old", "new"):
        ffmpeg("-i", plain, "-metadata", f"title={title}", song)
        library_of(tmp_path / title, song)
    with Library(tmp_path / "old") as library:
        library.merge(tmp_path / "new")
        assert [stored.title for stored in library.songs()] == ["new"]


OVERWRITE = """
import os, shutil, sys, timechroma
from timechroma.detector.storage.index import building

path, spare, query, size = sys.argv[1:]
building.LARGE_POINTS = int(size)
os.remove(f"{path}/recent.index")
library = timechroma.Library(path, threads=2)
print(len(library.find(query)))
shutil.copytree(path, spare)
for names in (["recent.index"], os.listdir(path)):
    try:
        library.find(query, progress=lambda _: [os.truncate(f"{path}/{n}", 0) for n in names])
    except timechroma.LibraryError as error:
        print(error)
    shutil.copytree(spare, path, dirs_exist_ok=True)
    print(len(library.find(query)))
"""


@pytest.mark.slow
@pytest.mark.parametrize("large_from", [100, 10**9])
def test_files_overwritten_under_a_search_give_a_message(writable_library, tmp_path, large_from):
    query = write(tmp_path / "query.wav", stretch(1, 5, 15))
    arguments = [
        sys.executable,
        "-c",
        OVERWRITE,
        writable_library,
        tmp_path / "spare",
        query,
        str(large_from),
    ]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    printed = done.stdout.splitlines()
    assert printed[::2] == ["1"] * 3 and "overwritten while in use" in printed[1]
    assert printed[3].startswith(str(writable_library))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_bus_error_is_handled_only_while_an_index_is_mapped(writable_library):
    code = (
        "import gc, sys, numpy, timechroma\n"
        "def caught():\n"
        "    line = next(text for text in open('/proc/self/status') if text.startswith('SigCgt'))\n"
        f"    print(int(line.split()[1], 16) >> {signal.SIGBUS - 1} & 1)\n"
        "library = timechroma.Library(sys.argv[1]); caught()\n"
        "library.find(numpy.zeros(20000), sample_rate=8820); caught()\n"
        "library.close(); del library; gc.collect(); caught()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, writable_library], capture_output=True, text=True
    )
    assert done.stdout.split() == ["0", "1", "0"], done.stderr


def test_a_bus_error_of_other_code_still_ends_the_process(writable_library, tmp_path):
    (tmp_path / "file").write_bytes(bytes(9000))
    code = (
        "import mmap, numpy, os, sys, timechroma; library = timechroma.Library(sys.argv[1]);"
        "library.find(numpy.zeros(20000), sample_rate=8820); file = os.open('file', os.O_RDWR);"
        "content = mmap.mmap(file, 0); os.ftruncate(file, 0); content[5000]"
    )
    done = subprocess.run([sys.executable, "-c", code, writable_library], cwd=tmp_path, timeout=300)
    assert done.returncode == -signal.SIGBUS


def test_a_move_during_duplicates_costs_no_pair(tmp_path):
    for number in range(3):
        write(tmp_path / f"old/{number}.wav", stretch(number // 2, number, 10))
    with Library(library_of(tmp_path / "library", tmp_path / "old"), threads=1) as library:
        entries = library.store.entries

        def entries_and_then_a_move(*arguments):
            before_move, library.store.entries = entries(*arguments), entries
            shutil.move(tmp_path / "old", tmp_path / "new")
            with Library(tmp_path / "library") as other:
                other.move(tmp_path / "old", tmp_path / "new")
            return before_move

        library.store.entries = entries_and_then_a_move
        (pair,) = library.duplicates()
    assert {pair.query[-5:], pair.song[-5:]} == {"0.wav", "1.wav"}


@pytest.mark.slow
def test_a_changed_original_is_not_played_as_evidence(tmp_path):
    songs = [write(tmp_path / f"{number}.wav", stretch(number, 0, 10)) for number in range(2)]
    path = library_of(tmp_path / "library", *songs)
    query = write(tmp_path / "query.wav", np.r_[stretch(0, 1, 9), stretch(1, 1, 9)])
    write(songs[0], stretch(2, 0, 10))
    done = command("find", path, query, "--listen", tmp_path, "--report", tmp_path / "page.html")
    for text in (done.stderr, (tmp_path / "page.html").read_text()):
        assert text.count("changed since") == text.count("0.wav: changed since") == 1
    assert [soundfile.info(wav).channels for wav in sorted(tmp_path.glob("row-*"))] == [1, 2]


def test_evidence_is_played_from_the_track_that_was_added(tmp_path):
    first, second = (write(tmp_path / f"{n}.wav", stretch(n, 0, 8)) for n in range(2))
    both = tmp_path / "both.mka"
    ffmpeg("-i", first, "-i", second, "-map", "0", "-map", "1", "-c:a", "flac", both)
    with Library(tmp_path / "library", create=True) as library:
        library.add(both, track=1)
    command("find", tmp_path / "library", second, "--listen", tmp_path)
    spectra = np.abs(np.fft.rfft(soundfile.read(tmp_path / "row-001.wav")[0], axis=0))
    assert np.corrcoef(spectra.T)[0, 1] > 0.8


@pytest.mark.slow
def test_spaces_and_joiners_are_printed_as_they_are(tmp_path):
    name = "a\u00a0b\u3000c\U0001f469\u200d\U0001f3a4\u200cd"
    song = write(tmp_path / f"{name}.wav", stretch(0, 0, 6))
    path = library_of(tmp_path / "library", song)
    for style in ("table", "jsonl", "csv", "tracklist"):
        assert name in command("find", path, song, "--format", style).stdout, style


def test_controls_and_direction_overrides_stay_escaped(capsys):
    from timechroma.cli.output import Rows

    name = "\n\x1b\x7f\x85\u2028\u202e\u2066\udce9"
    assert printable(name) == r"\n\x1b\x7f\x85\u2028\u202e\u2066\xe9"
    Rows(["song"], "jsonl").write({"song": name})
    line = capsys.readouterr().out
    assert line.isascii() and line[:-1].isprintable() and json.loads(line) == {"song": name}


def test_a_full_temporary_disk_is_named(music, tmp_path):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    environment = os.environ | {"TMPDIR": str(tmp_path)}
    done = command("repeats", music / "0.wav", env=environment, preexec_fn=fill_disk)
    assert done.returncode == 1 and f"error: {tmp_path}" in done.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_full_output_is_not_blamed_on_the_temporary_disk(library_path):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "list", library_path], stdout=full, stderr=subprocess.PIPE)
    assert done.stderr == b"error: standard output: No space left on device\n"


def refuse_locks():
    """Make the kernel answer this process's record locks as NFS without a lock daemon does."""
    load, jump_if_equal, answer, fcntl_call, set_lock = 0x20, 0x15, 0x06, 72, 6
    steps = [
        (load, 0, 0, 0),
        (jump_if_equal, 0, 3, fcntl_call),
        (load, 0, 0, 24),
        (jump_if_equal, 0, 1, set_lock),
        (answer, 0, 0, 0x50000 | errno.ENOLCK),
        (answer, 0, 0, 0x7FFF0000),
    ]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    prctl, no_new_privileges, set_seccomp = ctypes.CDLL(None).prctl, 38, 22
    assert prctl(no_new_privileges, *map(ctypes.c_long, (1, 0, 0, 0))) == 0
    assert prctl(set_seccomp, 2, struct.pack("HP", len(steps), ctypes.addressof(code))) == 0


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="uses Linux's call numbers"
)
def test_a_file_system_without_locks_is_named_as_the_cause(music, library_path, tmp_path):
    for arguments in (("add", tmp_path / "new", music / "0.wav"), ("list", library_path)):
        done = command(*arguments, preexec_fn=refuse_locks)
        assert done.returncode == 1 and "file system has no locks" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("state", ["emptied", "damaged", "nowhere to write"])
def test_compiled_loops_outlast_their_cache(tmp_path, state):
    (tmp_path / "loop.py").write_text(
        "from timechroma.common.compiling import compiled\n"
        "@compiled\ndef twice(x):\n    return 2 * x\nprint(twice(21))"
    )
    (blocked := tmp_path / "blocked").touch()  # No folder can be made under a file, even by root.
    environment = os.environ | {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    environment.pop("NUMBA_CACHE_DIR", None)
    run = partial(
        subprocess.check_output, [sys.executable, "loop.py"], cwd=tmp_path, env=environment
    )
    if state == "nowhere to write":
        (tmp_path / "__pycache__").touch()
    else:
        run()
        cached = list(tmp_path.glob("__pycache__/*.nb?"))
        assert len(cached) == 2
        for file in cached:
            file.write_bytes(b"" if state == "emptied" else file.read_bytes()[:-40])
    assert run() == b"42\n"
