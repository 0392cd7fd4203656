"""Damage costs only the sound that it hit, and is named. A whole file draws no warning."""

import io
import re
import threading

import av
import numpy as np
import pytest
from helpers import assert_copy, ffmpeg, stretch, write

from timechroma import AudioError, load_audio
from timechroma.audio.decoder import stream_audio
from timechroma.audio.pipes import stream_pipe

BARE_MP3 = ["-write_xing", 0, "-id3v2_version", 0]
FRAME_BYTES = 384  # Every frame of MP3 has this size at 128 kbit/s and 48 kHz, and lasts 24 ms.


def encoded(path, *options, seconds=20):
    source = write(path.with_name("source.wav"), stretch(1, 5, 5 + seconds))
    ffmpeg("-i", source, "-ar", 48000, "-b:a", "128k", *options, path)
    return path.read_bytes()


@pytest.mark.parametrize("interval", [8192, 16000])
def test_a_web_radio_capture_with_its_title_bytes(library, tmp_path, interval):
    content = encoded(path := tmp_path / "capture.mp3", *BARE_MP3)
    clean = load_audio(path)
    title = b"\2" + b"StreamTitle='Artist - Song';".ljust(32, b"\0")
    path.write_bytes(
        b"".join(
            content[start : start + interval] + (title if number % 10 == 9 else b"\0")
            for number, start in enumerate(range(0, len(content), interval))
        )
    )
    (copy,) = library.find(path)
    assert_copy(copy, (0, 20), (5, 25), within=0.3)
    # Each sample stays in its place, or the points of real music would no longer match.
    samples = load_audio(path)[: 19 * 8820]
    assert np.corrcoef(samples, clean[: len(samples)])[0, 1] > 0.7


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["mp3", "aac", "ac3", "flac", "m4a"])
@pytest.mark.parametrize("filling", [bytes, np.random.default_rng(0).bytes], ids=["zeros", "noise"])
def test_after_a_hole_times_are_right_or_said_to_be_off(tmp_path, suffix, filling, caplog):
    content = bytearray(encoded(path := tmp_path / f"a.{suffix}"))
    start, length = len(content) // 2, len(content) // 5
    content[start : start + length] = filling(length)
    path.write_bytes(content)
    seconds = len(load_audio(path)) / 8820
    assert "cut short or damaged" in caplog.text
    places = re.findall(r"damaged at (\S+) s; later times may be off", caplog.text)
    if suffix in ("flac", "m4a"):
        assert seconds == pytest.approx(20, abs=0.1) and not places
    else:
        assert list(map(float, places)) == [pytest.approx(10, abs=0.7)]


def test_a_hole_of_whole_frames_is_named_before_the_file_ends(tmp_path, caplog):
    content = bytearray(encoded(path := tmp_path / "a.mp3", *BARE_MP3, seconds=30))
    content[125 * FRAME_BYTES : 250 * FRAME_BYTES] = bytes(125 * FRAME_BYTES)
    path.write_bytes(content)
    next(stream_audio(path))
    list(stream_pipe(io.BytesIO(content), "radio", 8820, None, threading.Event()))
    for name in (path, "radio"):
        assert f"{name}: damaged at 3.0 s; later times may be off" in caplog.messages


def test_a_file_that_is_only_cut_short_keeps_its_times(tmp_path, caplog):
    content = encoded(path := tmp_path / "a.mp3")
    path.write_bytes(content[: len(content) // 2])
    load_audio(path)
    assert "cut short" in caplog.text and "may be off" not in caplog.text


@pytest.mark.parametrize("options", [[], ["-write_xing", 0]])
def test_the_seam_of_joined_files_is_no_damage_and_hides_none(tmp_path, options, caplog):
    content = encoded(path := tmp_path / "a.mp3", *options, "-metadata", "title=A", seconds=5)
    path.write_bytes(content * 2)
    assert len(load_audio(path)) / 8820 == pytest.approx(10, abs=0.15) and not caplog.records
    path.write_bytes(content + content[:30_000] + bytes(9999) + content[39_999:])
    load_audio(path)
    assert "later times may be off" in caplog.text


@pytest.mark.parametrize("suffix", ["ogg", "mka"])
def test_a_whole_file_on_which_the_decoder_says_overread(tmp_path, suffix, caplog):
    """Vorbis lets an encoder end a packet early, and FFmpeg logs that as an error."""
    encoded(whole := tmp_path / "whole.ogg", "-c:a", "libvorbis", seconds=5)
    with av.open(whole) as source, av.open(path := tmp_path / f"a.{suffix}", "w") as target:
        track = target.add_stream_from_template(source.streams.audio[0])
        for number, packet in enumerate(source.demux()):
            if packet.size:
                shorter = av.Packet(bytes(packet)[: -2 if number % 50 < 5 else None])
                shorter.pts, shorter.dts, shorter.duration = packet.pts, packet.dts, packet.duration
                shorter.time_base, shorter.stream = packet.time_base, track
                target.mux(shorter)
    assert len(load_audio(path)) / 8820 == pytest.approx(5, abs=0.1) and not caplog.records


def test_an_ogg_file_that_ends_with_an_empty_packet_is_whole(tmp_path, caplog):
    content = encoded(path := tmp_path / "a.ogg", "-c:a", "libvorbis", seconds=5)
    last = bytearray(content[(start := content.rindex(b"OggS")) :])
    empty = last[:26] + b"\1\0"
    empty[18:22] = (int.from_bytes(last[18:22], "little") + 1).to_bytes(4, "little")
    last[5], empty[5] = last[5] & 1, 4  # The flag of the last page moves on.
    path.write_bytes(content[:start] + with_checksum(last) + with_checksum(empty))
    assert len(load_audio(path)) / 8820 == pytest.approx(5, abs=0.1) and not caplog.records


def with_checksum(page):
    """Return an Ogg page with its CRC."""
    crc = 0
    for byte in page[:22] + bytes(4) + page[26:]:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (0x104C11DB7 if crc >> 31 else 0)
    return page[:22] + crc.to_bytes(4, "little") + page[26:]


def test_the_content_decides_whether_a_jpg_is_a_picture(tmp_path):
    noise = "nullsrc=s=900x900,geq=random(1)*255:128:128"
    ffmpeg("-f", "lavfi", "-i", noise, "-frames:v", 1, "-q:v", 1, path := tmp_path / "cover.jpg")
    with pytest.raises(AudioError, match=r"cover\.jpg: no audio track$"):
        load_audio(path)
    path.write_bytes(encoded(tmp_path / "a.mp3", *BARE_MP3, seconds=3))
    assert len(load_audio(path)) / 8820 == pytest.approx(3, abs=0.1)
