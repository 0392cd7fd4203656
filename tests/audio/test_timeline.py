"""Times are the player's, whatever the file's time stamps do."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import scipy.signal
from helpers import analysed, ffmpeg, song, stretch, write
from hypothesis import given
from hypothesis import strategies as st

from timechroma import load_audio
from timechroma.audio.timeline import Packet, place_packets

PICTURE = ["-f", "lavfi", "-i", "color=s=32x32:r=25:d=40"]


@pytest.fixture
def source(tmp_path):
    return write(tmp_path / "source.wav", song(1))


def time_in_file(samples, second):
    """Return the second at which `samples`, shape (samples,), play this second of song 1."""
    excerpt = analysed(stretch(1, second, second + 2))
    return scipy.signal.correlate(samples, excerpt, "valid").argmax() / 8820


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["mkv", "mp4", "ts", "flv", "vob"])
def test_sound_that_starts_late(source, tmp_path, suffix, caplog):
    path, codec = tmp_path / f"a.{suffix}", "flv" if suffix == "flv" else "mpeg2video"
    ffmpeg(*PICTURE, "-itsoffset", 4, "-i", source, "-ar", 44100, "-c:v", codec, path)
    assert time_in_file(load_audio(path), 20) == pytest.approx(24, abs=0.1) and not caplog.records


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["ts", "webm", "mka"])
@pytest.mark.parametrize("lost", ["between(t,3,8)", "between(t,3,25)", "lt(t,25)*eq(mod(n,9),4)"])
def test_lost_packets(source, tmp_path, suffix, lost):
    whole, path = tmp_path / f"whole.{suffix}", tmp_path / f"a.{suffix}"
    ffmpeg("-i", source, "-ar", 48000, whole)
    ffmpeg(
        "-i",
        whole,
        "-c",
        "copy",
        "-bsf:a",
        f"noise=drop='{lost.replace('(t,', '(pts*tb,')}'".replace(",", r"\,"),
        path,
    )
    assert time_in_file(load_audio(path), 30) == pytest.approx(30, abs=0.15)


@pytest.mark.parametrize("suffix", ["mka", "ts"])
def test_a_wild_time_stamp_makes_no_hours_of_silence(source, tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    ffmpeg("-i", source, "-af", "asetpts='PTS+gt(T,10)*20000/TB'", "-c:a", "mp2", path)
    assert len(load_audio(path)) / 8820 == pytest.approx(40, abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["mp3", "aac", "ac3", "ts", "ogg", "opus", "wav", "flac"])
def test_files_of_other_rates_and_channels_joined_end_to_end(tmp_path, suffix):
    rates = (48000, 24000) if suffix == "opus" else (32000, 44100)
    parts = []
    for number, (rate, channels) in enumerate([(rates[0], 2), (rates[1], 1), (rates[0], 2)]):
        part = write(tmp_path / "source.wav", stretch(1, 10 * number, 10 * number + 10))
        ffmpeg("-i", part, "-ar", rate, "-ac", channels, tmp_path / f"part.{suffix}")
        parts.append((tmp_path / f"part.{suffix}").read_bytes())
    (path := tmp_path / f"joined.{suffix}").write_bytes(b"".join(parts))
    samples = load_audio(path)
    for second in (7.9, 14, 20.1, 27):
        assert time_in_file(samples, second) == pytest.approx(second, abs=0.2)


def test_a_broadcast_that_keeps_changing_its_channels(tmp_path):
    parts = []
    for channels in (6, 2):
        part = write(tmp_path / "part.wav", stretch(0, 0, 0.96))  # This makes 30 whole frames.
        parts.append(ffmpeg("-i", part, "-ar", 48000, "-ac", channels, "-f", "ac3", "-"))
    end = ffmpeg("-i", write(part, stretch(1, 0, 5)), "-ar", 48000, "-f", "ac3", "-")
    (tmp_path / "all.ac3").write_bytes(b"".join(parts) * 15 + end)
    ffmpeg("-i", tmp_path / "all.ac3", "-c", "copy", tmp_path / "a.ts")
    before = (
        30 * len(ffmpeg("-f", "ac3", "-i", "-", "-ac", 1, "-f", "u8", "-", input=parts[1])) / 48000
    )
    samples = load_audio(tmp_path / "a.ts")
    assert time_in_file(samples, 1) == pytest.approx(before + 1, abs=0.15)
    assert (samples == 0).mean() < 0.02


def place(stamps):
    """Return where each packet of 0.1 s lands at 100 samples a second, and the total length."""
    packets = [Packet(stamp, np.full(20, n + 1, "f4").tobytes()) for n, stamp in enumerate(stamps)]
    samples = np.frombuffer(b"".join(place_packets(packets, 100, 0, print)), "f4")[::2]
    return [int(np.argmax(samples == n + 1)) for n in range(len(stamps))], len(samples)


@given(st.lists(st.sampled_from([0, 0, 0, 3, 10, 200, 3000]), min_size=1, max_size=15))
def test_every_packet_lands_at_its_stamp(gaps):
    stamps = np.cumsum([0, *(10 + gap for gap in gaps)]).tolist()
    assert place(stamps)[0] == pytest.approx(stamps, abs=10)


@pytest.mark.parametrize("wrong", [500, 60, -30, -500])
def test_one_wrong_stamp_moves_nothing(wrong):
    stamps = [0, 10, wrong, *range(30, 700, 10)]
    assert place(stamps)[0] == list(range(0, 700, 10))


def test_many_long_gaps_are_capped_together():
    assert place(range(0, 5_000_000, 50_000))[1] < 62_000


@pytest.mark.slow
def test_work_goes_on_after_ctrl_z(tmp_path):
    """The decoder is stopped with us, and wakes a moment after us."""
    long = write(tmp_path / "long.wav", np.tile(song(0), 6))
    code = f"""
import psutil, signal, os, threading
from timechroma.audio import decoder, process
process.STALL_SECONDS = 2
blocks = decoder.stream_audio({str(long)!r})
samples = len(next(blocks))
(child,) = psutil.Process().children()
child.suspend()
def stop():
    os.kill(os.getpid(), signal.SIGSTOP)
    threading.Timer(0.3, child.resume).start()
threading.Timer(0.3, stop).start()
print((samples + sum(map(len, blocks))) // 8820)
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as stopped:
        os.waitpid(stopped.pid, os.WUNTRACED)
        time.sleep(2.5)
        stopped.send_signal(signal.SIGCONT)
        assert stopped.communicate()[0] == b"240\n"


@pytest.mark.parametrize("lost", [(2, 6), (10, 14)])
def test_vorbis_with_lost_pages_keeps_its_times(source, tmp_path, lost):
    pages = ffmpeg("-i", source, "-c:a", "libvorbis", "-f", "ogg", "-").split(b"OggS")[1:]
    del pages[slice(*lost)]
    (path := tmp_path / "a, b:c'[d];.ogg").write_bytes(b"OggS".join([b"", *pages]))
    # A player starts at the first page that is there.
    expected = 30 - 4 * (lost[0] == 2)
    assert time_in_file(load_audio(path), 30) == pytest.approx(expected, abs=0.15)
