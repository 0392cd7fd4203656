"""Each file that people bring gives the clean WAV's answer, or one line with the cause."""

import os
import shutil

import numpy as np
import pytest
from helpers import assert_copy, command, ffmpeg, rows, stretch, write

from timechroma import AudioError, Library, compare, load_audio
from timechroma.audio import decoder
from timechroma.audio.folders import list_audio
from timechroma.audio.rates import RATE

COLOUR = "-f lavfi -i color=s=32x32:d=12:r=2"
CONVERSIONS = {
    "u8.wav": "-c:a pcm_u8",
    "s24.wav": "-c:a pcm_s24le",
    "s32.wav": "-c:a pcm_s32le",
    "float.wav": "-c:a pcm_f32le",
    **dict.fromkeys(
        ["a.aiff", "a.flac", "a.mp3", "a.m4a", "a.aac", "a.ogg", "a.opus", "a.wma"], ""
    ),
    "8k.wav": "-ar 8000",
    "192k.wav": "-ar 192000 -ac 2",
    "surround.flac": "-af pan=5.1|FC=c0",
    "lfe.wav": "-af pan=5.1|LFE=c0",
    "lfe.flac": "-af pan=7.1|LFE=c0",
    "a.mxf": "-f lavfi -i color=s=32x32:d=12:r=25 -ar 48000",
    "a.m2ts": "-ar 48000",
    "a.vob": "-ar 48000",
    "a.dts": "-strict -2 -ar 48000",
    "a.thd": "-strict -2 -ar 48000",
    "a.nut": "",
    "a.voc": "",
    "01. Title": "-f mp3",
    "Mr. Big.flac.1": "-f flac",
    "long picture.mp4": "-f lavfi -i color=s=32x32:d=30:r=2 -c:v mpeg4",
    "long picture.mkv": "-f lavfi -i color=s=32x32:d=30:r=2 -c:v mpeg4",
    "[error] name\n  Stream #0:1: Audio: x (default)\n.wav": "",
    "rear.wav": "-af pan=5.1|BR=c0",
    "right.wav": "-af pan=stereo|c1=c0",
    "opposite.wav": "-af pan=stereo|c0=c0|c1=-1*c0",
    "opposite.mp3": "-af pan=stereo|c0=c0|c1=-1*c0",
    "quiet.wav": "-af volume=-50dB",
    "offset.wav": "-af dcshift=0.25",
    "video.mp4": f"{COLOUR} -c:v mpeg4",
    "cover.mp3": "",
    "mp3.wav": "-f mp3",
    "LOUD.MP3": "",
    "no extension": "-f ogg",
    "tags.mp3": "-metadata title=caf\udce9",
}


@pytest.fixture
def clean(tmp_path):
    return write(tmp_path / "source" / "clean.wav", stretch(1, 10, 22))


def assert_same(library, music, path, seconds=12):
    """Assert that the file matches song 1, both as a query and as a song."""
    (copy,) = library.find(path)
    assert copy.song == str(music / "1.wav")
    assert_copy(copy, (0, seconds), (10, 10 + seconds))
    # Real songs repeat themselves, and each repeat is a copy too.
    copy = max(compare(path, music / "1.wav"), key=lambda copy: copy.score)
    assert_copy(copy, (10, 10 + seconds), (0, seconds))


def test_a_clipped_query(library, clean, tmp_path):
    ffmpeg("-i", clean, "-af", "volume=18dB", tmp_path / "clipped.wav")
    (copy,) = library.find(tmp_path / "clipped.wav")
    assert_copy(copy, (0, 12), (10, 22))


def test_a_clipped_song(music, clean, tmp_path):
    ffmpeg("-i", clean, "-af", "volume=18dB", tmp_path / "clipped.wav")
    (copy,) = compare(tmp_path / "clipped.wav", music / "1.wav")
    assert_copy(copy, (10, 22), (0, 12))


@pytest.mark.slow
@pytest.mark.parametrize("name", CONVERSIONS)
def test_every_kind_of_file_gives_the_same(library, music, clean, tmp_path, name, caplog):
    if name == "cover.mp3":
        ffmpeg(*COLOUR.split(), "-frames:v", 1, tmp_path / "source/cover.jpg")
        ffmpeg(
            "-i", clean, "-i", tmp_path / "source/cover.jpg", "-map", 0, "-map", 1, tmp_path / name
        )
    else:
        ffmpeg("-i", clean, *CONVERSIONS[name].split(), tmp_path / name)
    assert_same(library, music, tmp_path / name)
    assert str(tmp_path / name) in list_audio([tmp_path]).files
    assert not caplog.records


@pytest.mark.slow
@pytest.mark.parametrize("length", [0, 1000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_wrong_length_in_a_wav_header(library, music, clean, length):
    content = bytearray(clean.read_bytes())
    offset = content.index(b"data") + 4
    content[4:8] = content[offset : offset + 4] = length.to_bytes(4, "little")
    clean.write_bytes(content)
    assert_same(library, music, clean)


@pytest.mark.parametrize("suffix", ["wav", "mp3", "flac", "ogg"])
def test_a_download_cut_short_is_used_with_a_warning(library, clean, tmp_path, suffix, caplog):
    path = tmp_path / f"cut.{suffix}"
    ffmpeg("-i", clean, path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    (copy,) = library.find(path)
    assert copy.song_start == pytest.approx(10, abs=0.2) and 6 < copy.query_end < 9
    assert f"cut.{suffix}: cut short" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["mp3", "flac", "mkv"])
@pytest.mark.parametrize(
    "tag",
    [
        "title=[error] bad",
        "comment=x\n[info]   Duration: 99:00:00.00\n  Stream #0:1: Audio: mp3 (default)",
        "x\n[error] bad=y",
    ],
)
def test_no_tag_passes_for_a_log_line(clean, tmp_path, suffix, tag, caplog):
    ffmpeg("-i", clean, "-metadata", tag, path := tmp_path / f"a.{suffix}")
    assert len(load_audio(path)) / 8820 == pytest.approx(12, abs=0.1) and not caplog.records


def test_samples_that_are_not_finite_are_silence(library, music, tmp_path, caplog):
    samples = stretch(1, 10, 22).copy()
    samples[[5000, 100_000, 250_000]] = np.nan, np.inf, -np.inf
    assert_same(library, music, write(tmp_path / "nan.wav", samples, "FLOAT"))
    assert "nan.wav: NaN or infinite" in caplog.text
    assert_copy(*library.find(samples, sample_rate=RATE), (0, 12), (10, 22))


@pytest.mark.slow
def test_bad_files_get_a_line_each_and_the_rest_go_on(library_path, clean, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.mp3").write_text("not music\n" * 99)
    (tmp_path / "list.mp3").write_text(f"ffconcat version 1.0\nfile source/{clean.name}\n")
    ffmpeg(*COLOUR.split(), "-c:v", "mpeg4", tmp_path / "mute.mp4")
    write(tmp_path / "short.wav", stretch(0, 0, 0.5))
    os.mkfifo(tmp_path / "pipe.wav")
    causes = {
        "empty.wav": "empty",
        "text.mp3": "not audio",
        "list.mp3": "playlist",
        "mute.mp4": "no audio track",
        "short.wav": "too short",
        "pipe.wav": "not a regular file",
        "missing.wav": "No such file",
    }
    if os.geteuid():
        shutil.copy(clean, tmp_path / "secret.wav").chmod(0)
        causes["secret.wav"] = "Permission denied"
    searched = command("find", library_path, *causes, clean, "--format", "jsonl", cwd=tmp_path)
    added = command("add", "new", *causes, clean, cwd=tmp_path)
    for done in (searched, added):
        assert done.returncode == 1
        for name, cause in causes.items():
            (line,) = (line for line in done.stderr.splitlines() if name in line)
            assert cause in line
    assert len(rows(searched)) == 1 and "1 added" in added.stderr


def test_a_music_folder_gives_its_audio_once(tmp_path):
    for number, path in enumerate(["a/track.wav", "b/deep/track.wav"]):
        write(tmp_path / "music" / path, stretch(number, 0, 5))
    for name in ("cover.jpg", "album.cue", "._track.wav", "all.m3u", "site.url"):
        (tmp_path / "music" / name).write_text("a/track.wav\n")
    os.mkfifo(tmp_path / "music/pipe.wav")  # Opening it would hang.
    (tmp_path / "music/device.wav").symlink_to(os.devnull)
    (tmp_path / "music/b/loop").symlink_to(tmp_path / "music")
    (tmp_path / "music/link.wav").symlink_to(tmp_path / "music/a/track.wav")
    done = command("add", tmp_path / "library", tmp_path / "music")
    assert done.returncode == 0 and "2 added, 9 skipped" in done.stderr
    with Library(tmp_path / "library") as library:
        assert [os.path.basename(stored.song) for stored in library.songs()] == ["track.wav"] * 2


@pytest.mark.slow
def test_many_channels_without_a_layout(library, music, tmp_path):
    samples = np.pad(stretch(1, 10, 22)[:, None], ((0, 0), (20, 11)))
    assert_same(library, music, write(tmp_path / "32.wav", samples))


def test_limits_are_named(clean, tmp_path, monkeypatch):
    with pytest.raises(AudioError, match="limit of 64 channels"):
        load_audio(write(tmp_path / "wide.wav", np.zeros((RATE, 100))))
    with pytest.raises(AudioError, match="at most 64 channels"):
        compare(np.zeros((2, RATE)), clean, sample_rate=RATE)
    monkeypatch.setattr(decoder, "MAX_HOURS", 0.001)
    with pytest.raises(AudioError, match=r"longer than the limit of 0\.001 hours"):
        load_audio(clean)
