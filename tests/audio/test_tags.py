"""Tags come out as a player shows them, in each format that holds them."""

import struct

import pytest
from helpers import ffmpeg, stretch, write

from timechroma.audio.tags import read_tags
from timechroma.copies import Tags


def size(content):
    return bytes(len(content) >> shift & 127 for shift in (21, 14, 7, 0))


def id3(**frames):
    texts = {name: b"\3" + text.encode() for name, text in frames.items()}
    body = b"".join(name.encode() + size(text) + b"\0\0" + text for name, text in texts.items())
    return b"ID3\4\0\0" + size(body) + body


def encoded(path, *options, **tags):
    options += tuple(word for tag in tags.items() for word in ("-metadata", "=".join(tag)))
    ffmpeg("-i", write(path.with_name("plain.wav"), stretch(0, 0, 2)), *options, path)
    return path


def test_a_wavs_id3_chunk_outranks_its_info_chunk(tmp_path):
    path = encoded(tmp_path / "both.wav", title="??", artist="??", album="Café €")
    tag = id3(TIT2="夜空", TPE1="歌手", TSRC="GBABC2600001")
    wave = path.read_bytes()[8:] + b"id3 " + struct.pack("<I", len(tag)) + tag + bytes(len(tag) % 2)
    path.write_bytes(b"RIFF" + struct.pack("<I", len(wave)) + wave)
    assert read_tags(path) == Tags("夜空", "歌手", "Café €", "GBABC2600001")


def test_the_source_in_an_info_chunk_is_no_isrc(tmp_path):
    assert read_tags(encoded(tmp_path / "a.wav", title="A", ISRC="Tape 7")) == Tags("A")


def test_the_first_artist_of_an_id3_frame_and_none_of_id3v1(tmp_path):
    path = encoded(tmp_path / "duet.mp3", "-id3v2_version", 0)
    old = b"TAG" + b"Due".ljust(30, b"\0") + b"Fir".ljust(95, b"\0")
    path.write_bytes(id3(TIT2="Duet", TPE1="First\0Second") + path.read_bytes() + old)
    assert read_tags(path) == Tags("Duet", "First")


def test_every_artist_of_repeated_vorbis_comments(tmp_path):
    path = encoded(tmp_path / "duet.flac", ARTIST="First", ARTISX="Second")
    path.write_bytes(path.read_bytes().replace(b"ARTISX", b"ARTIST"))
    assert read_tags(path).artist == "First; Second"


@pytest.mark.parametrize(
    ("frames", "artist"),
    [
        ({"TPE1": "Anna feat. Bob", "TXXX": "ARTISTS\0Anna\0Bob"}, "Anna feat. Bob"),
        ({"TXXX": "ARTISTS\0Anna\0Bob", "TPE1": "Anna & Bob"}, "Anna & Bob"),
        ({"TPE1": "Ann;Anna", "TXXX": "ARTISTS\0Ann\0Anna"}, "Ann; Anna"),
    ],
)
def test_the_artists_as_picard_writes_them(tmp_path, frames, artist):
    path = encoded(tmp_path / "a.mp3", "-id3v2_version", 0)
    path.write_bytes(id3(**frames) + path.read_bytes())
    assert read_tags(path).artist == artist


def test_picards_vorbis_comments_give_each_name_once(tmp_path):
    path = encoded(tmp_path / "a.flac", ARTIST="A feat. B", ARTISTS="A", ARTISTX="B")
    path.write_bytes(path.read_bytes().replace(b"ARTISTX", b"ARTISTS"))
    assert read_tags(path).artist == "A feat. B"


def test_an_encoding_is_taken_as_stated_and_never_guessed(tmp_path):
    path = encoded(tmp_path / "a.mp3", "-id3v2_version", 0)
    path.write_bytes(id3(TIT2="Caf?").replace(b"\3Caf?", b"\0Caf\xe9") + path.read_bytes())
    assert read_tags(path).title == "Café"
    assert read_tags(encoded(tmp_path / "a.wav", title="Caf\udce9")).title == "Caf\ufffd"


@pytest.mark.parametrize(("tag_flags", "frame_flags"), [(0x80, 3), (0x80, 2), (0, 3), (0, 2)])
def test_unsynchronised_id3(tmp_path, tag_flags, frame_flags):
    text = b"\1" + "Haÿ 夜".encode("utf-16")
    content = (size(text) if frame_flags & 1 else b"") + text.replace(b"\xff", b"\xff\0")
    body = b"TIT2" + size(content) + bytes([0, frame_flags]) + content
    path = encoded(tmp_path / "a.mp3", "-id3v2_version", 0)
    path.write_bytes(b"ID3\4\0" + bytes([tag_flags]) + size(body) + body + path.read_bytes())
    assert read_tags(path) == Tags("Haÿ 夜")


@pytest.mark.parametrize("suffix", ["flac", "mp3", "ogg", "opus", "mka", "wma", "wv"])
def test_each_format_gives_all_four_tags_and_two_isrcs(tmp_path, suffix):
    isrcs = "GBABC2600001;GBABC2600002"
    path = encoded(tmp_path / f"a.{suffix}", title="夜", artist="AC/DC", album="É", ISRC=isrcs)
    assert read_tags(path) == Tags("夜", "AC/DC", "É", "GBABC2600001; GBABC2600002")
