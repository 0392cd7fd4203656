import hashlib
import io
import lzma
import shutil
import tarfile

import numpy as np
import pytest
from helpers import song, write

from timechroma import TimechromaError, ToolError
from timechroma.common.debian import Archive
from timechroma.common.files import write_json
from timechroma.corpus import builder
from timechroma.corpus.builder import build_corpus
from timechroma.corpus.offers import offer
from timechroma.corpus.songs import Corpus

OPTIONS = {
    "packages": ["game-*-music"],
    "exclude": {"*/stem.ogg": "a stem"},
    "fall_back": False,
    "count": 2,
    "shortest_seconds": 10,
}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Make a Debian mirror in a folder, on a system without apt or dpkg."""
    monkeypatch.setattr(shutil, "which", lambda *_, **__: None)
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:xz") as tar:
        for name in ("./music/one.ogg", "./music/stem.ogg", "./sounds/bang.ogg", "./doc/copyright"):
            member = tarfile.TarInfo(name)
            member.size = 3
            tar.addfile(member, io.BytesIO(b"abc"))
    deb = (
        b"!<arch>\n" + f"{'data.tar.xz':48}{len(data.getvalue()):<10}`\n".encode() + data.getvalue()
    )
    index = tmp_path / "mirror/dists/bookworm/main/binary-amd64/Packages.xz"
    index.parent.mkdir(parents=True)
    (tmp_path / "mirror/game_1.2_all.deb").write_bytes(deb)
    checksum = hashlib.sha256(deb).hexdigest()
    entry = f"Package: game-1.2-music\nFilename: game_1.2_all.deb\nSHA256: {checksum}\n"
    index.write_bytes(lzma.compress(entry.encode()))
    return tmp_path / "mirror"


def fetch(tmp_path, url, **changes):
    return offer(OPTIONS | changes, songs="", mirror=url, cache=tmp_path / "cache", seed=1)


def test_music_comes_from_a_named_mirror_and_is_cached(tmp_path, mirror):
    for _ in range(2):
        sources, description = fetch(tmp_path, mirror.as_uri())
        assert [source.title for source in sources] == ["game-music/one.ogg"]
        assert description["packages"] == {"game-music": "1.2"}
        shutil.rmtree(mirror, ignore_errors=True)


def test_a_damaged_download_is_refused(tmp_path, mirror):
    (mirror / "game_1.2_all.deb").write_bytes(b"other")
    with pytest.raises(ToolError, match="checksum"):
        fetch(tmp_path, mirror.as_uri())


def test_without_music_only_the_quick_run_generates_some(tmp_path, mirror):
    with pytest.raises(ToolError, match="names no mirror"):
        fetch(tmp_path, "")
    sources, description = fetch(tmp_path, "", fall_back=True)
    assert (
        len(sources) == 2
        and "GENERATED MUSIC" in description["note"]
        and "songs=FOLDER" in description["note"]
    )


def test_bad_songs_are_left_out_and_too_few_refused(tmp_path):
    folder = tmp_path / "songs"
    for name, samples in {
        "a": song(0),
        "twin": song(0),
        "short": song(1)[:9999],
        "mute": 0 * song(0),
    }.items():
        write(folder / f"{name}.wav", samples)
    (folder / "text.mp3").write_text("not audio")
    sources, description = offer(OPTIONS, songs=str(folder), mirror="", cache=tmp_path, seed=1)
    options = {
        "count": 9,
        "seconds": (10, 60),
        "random": np.random.default_rng(0),
        "about": description,
    }
    listing = build_corpus(sources, tmp_path / "corpus", fewest=1, **options)
    assert len(listing["songs"]) == 1
    assert [path.stem for path in (tmp_path / "corpus").iterdir()] == [listing["songs"][0]["id"]]
    for cause in ("the same audio", "under 10 s", "silent", "not audio"):
        assert sum(cause in reason for reason in listing["left_out"]) == 1
    with pytest.raises(TimechromaError, match="at least 2 different songs of 10 s"):
        build_corpus(sources, tmp_path / "again", fewest=2, **options)


def test_a_decoder_that_rounds_otherwise_gives_the_same_clips(tmp_path, monkeypatch):
    for number in range(2):
        write(tmp_path / f"songs/{number}.wav", song(number))
    sources, description = offer(
        OPTIONS, songs=str(tmp_path / "songs"), mirror="", cache=tmp_path, seed=1
    )

    def clips(name):
        options = {"count": 2, "fewest": 2, "seconds": (10, 60), "about": description}
        listing = build_corpus(sources, tmp_path / name, random=np.random.default_rng(0), **options)
        write_json(tmp_path / f"{name}.json", listing)
        return {
            stored.id: stored.clip(3, seed=1) for stored in Corpus(tmp_path / f"{name}.json").songs
        }

    exact, decode = clips("here"), builder._decode
    monkeypatch.setattr(builder, "_decode", lambda *arguments: decode(*arguments).round(4))
    rounded = clips("there")
    assert list(exact) == list(rounded) and len(exact) == 2
    assert all(0 < np.abs(exact[song_id] - rounded[song_id]).max() < 0.001 for song_id in exact)


def test_a_failed_update_is_given_as_the_cause(tmp_path, monkeypatch):
    for name, body in (
        ("apt-get", "echo 'E: Release file expired' >&2; exit 100"),
        ("apt-cache", ""),
    ):
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ToolError, match=r"no package asc-music.*Release file expired"):
        Archive(tmp_path).download("asc-music")
