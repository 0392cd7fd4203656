"""A stream sounds as its file does, or says why it cannot."""

import io
import os
import signal
import subprocess
import threading
from contextlib import suppress

import numpy as np
import pytest
from helpers import COMMAND, assert_copy, command, ffmpeg, rows, song, stretch, write

from timechroma import AudioError, load_audio
from timechroma.audio.pipes import stream_pipe

PICTURE = ["-f", "lavfi", "-i", "color=s=32x32:r=25:d=20"]


class Trickle(io.BytesIO):
    def read1(self, size):
        return super().read1(1 + self.tell() % 997)


def streamed(source):
    return np.concatenate(list(stream_pipe(source, "radio", 8820, None, threading.Event())))


def assert_as_from_the_file(path):
    samples, expected = streamed(Trickle(path.read_bytes())), load_audio(path)
    assert len(samples) == pytest.approx(len(expected), abs=900)
    shared = slice(min(len(samples), len(expected)))
    assert np.corrcoef(samples[shared], expected[shared])[0, 1] > 0.99
    return samples


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["ogg", "opus", "flac", "wav", "mp3", "aac"])
def test_a_chain_whose_rate_and_channels_change(tmp_path, suffix, library):
    rates = (48000, 24000) if suffix == "opus" else (44100, 48000)
    with open(path := tmp_path / f"radio.{suffix}", "wb") as radio:
        for number, rate, channels in ((4, rates[0], 2), (1, rates[1], 1)):
            plain = write(tmp_path / "plain.wav", stretch(number, 10, 20))
            ffmpeg("-i", plain, "-ar", rate, "-ac", channels, part := tmp_path / f"part.{suffix}")
            radio.write(part.read_bytes())
    (copy,) = library.find(assert_as_from_the_file(path), sample_rate=8820)
    assert_copy(copy, (10, 20), (10, 20), within=0.3)


@pytest.mark.parametrize("damage", [bytes(70_000), np.random.default_rng(0).bytes(70_000)], ids=len)
def test_an_ogg_stream_goes_on_after_damage(tmp_path, damage, caplog):
    ffmpeg("-i", write(tmp_path / "a.wav", song(1)), "-ar", 44100, "-q:a", 8, tmp_path / "a.ogg")
    whole, content = load_audio(tmp_path / "a.ogg"), bytearray((tmp_path / "a.ogg").read_bytes())
    content[len(content) // 2 : len(content) // 2 + len(damage)] = damage
    (tmp_path / "a.ogg").write_bytes(content)
    for samples in (streamed(io.BytesIO(content)), load_audio(tmp_path / "a.ogg")):
        assert len(samples) == pytest.approx(len(whole), abs=900)
        assert np.abs(samples[-8820:]).mean() == pytest.approx(
            np.abs(whole[-8820:]).mean(), rel=0.1
        )
    assert ["damaged" in message for message in caplog.messages] == [True, True]


def test_a_transport_stream_whose_sound_starts_late(tmp_path):
    sound = write(tmp_path / "a.wav", stretch(1, 0, 15))
    ffmpeg(*PICTURE, "-itsoffset", 4, "-i", sound, "-ar", 44100, tmp_path / "a.ts")
    samples = assert_as_from_the_file(tmp_path / "a.ts")
    assert np.flatnonzero(samples)[0] / 8820 == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("suffix", ["m4a", "avi"])
def test_a_redirected_file_may_have_its_index_at_the_end(library_path, tmp_path, suffix):
    ffmpeg("-i", write(tmp_path / "a.wav", stretch(1, 0, 12)), path := tmp_path / f"a.{suffix}")
    with open(path, "rb") as file:
        done = command("find", library_path, "-", "--format", "jsonl", stdin=file)
    assert [round(row["query_end"]) for row in rows(done)] == [12] and not done.returncode


def test_a_pipe_gives_avi_but_no_mp4_with_its_index_at_the_end(tmp_path):
    for suffix in ("m4a", "avi"):
        ffmpeg("-i", write(tmp_path / "a.wav", song(1)), tmp_path / f"a.{suffix}")
    with pytest.raises(AudioError, match="radio: this format cannot be streamed"):
        streamed(io.BytesIO((tmp_path / "a.m4a").read_bytes()))
    assert_as_from_the_file(tmp_path / "a.avi")


def test_a_source_that_fails_is_no_end_of_the_stream(tmp_path):
    class Failing(io.BytesIO):
        def read1(self, size):
            if self.tell() > 200_000:
                raise ConnectionResetError("reset by peer")
            return super().read1(size)

    with pytest.raises(AudioError, match="reset by peer"):
        streamed(Failing(write(tmp_path / "a.wav", song(1)).read_bytes()))


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/proc/self/status"), reason="only Linux shows handlers")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_before_the_first_byte_ends_it(library_path, number):
    def is_listening():
        with open(f"/proc/{process.pid}/status") as status:
            caught = next(line.split()[1] for line in status if line.startswith("SigCgt"))
        return int(caught, 16) >> (signal.SIGTERM - 1) & 1

    with subprocess.Popen(
        [*COMMAND, "find", library_path, "-"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while process.poll() is None and not is_listening():
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.05)
        process.send_signal(number)
        assert process.wait(30) == 0 and not process.stderr.read()


def test_find_refuses_bytes_and_open_files_with_a_clear_message(library, music):
    with open(music / "1.wav", "rb") as file:
        for query in (file, (music / "1.wav").read_bytes(), [0.0] * 9, None):
            with pytest.raises(AudioError, match="expected a path or a NumPy array"):
                library.find(query)
