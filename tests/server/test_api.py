"""These tests use the HTTP API, on servers of our own on loopback."""

import json
import re
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import httpx
import numpy as np
import pytest
from helpers import command, ffmpeg, rows, song, stretch, write

from timechroma import Library, StoredSong
from timechroma.audio.rates import RATE
from timechroma.server.guard import PAGE_FILES
from timechroma.server.listing import Listing


@pytest.fixture(scope="module")
def server(serving, library_path):
    with serving(library_path, "--max-mb", 2, "--threads", 1, "--queue", 1) as client:
        yield client


@pytest.fixture(scope="module")
def mix(tmp_path_factory):
    samples = np.concatenate([stretch(0, 5, 13), stretch(2, 20, 28)])
    return write(tmp_path_factory.mktemp("mix") / "mix.wav", samples)


def until(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.02)
    return False


def begin_request(server, length, content=b""):
    """Send a request whose body is, or begins with, `content`, and return its connection."""
    connection = socket.create_connection((server.base_url.host, server.base_url.port), 60)
    head = f"POST /find HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n"
    head += f"Authorization: {server.headers['Authorization']}\r\n\r\n"
    connection.sendall(head.encode() + content)
    return closing(connection)


@pytest.mark.slow
def test_a_body_and_a_form_give_the_rows_of_find(server, library_path, mix):
    arguments = "find", library_path, "mix.wav", "--start", 2, "--format", "jsonl"
    expected = rows(command(*arguments, cwd=mix.parent))
    assert len(expected) == 2
    assert (
        server.post("/find?start=2", files={"file": ("mix.wav", mix.read_bytes())}).json()
        == expected
    )
    body = server.post("/find?start=2", content=mix.read_bytes()).json()
    assert body == [row | {"query": "upload"} for row in expected]
    assert list(
        server.get("/openapi.json").json()["components"]["schemas"]["Row"]["properties"]
    ) == list(body[0])


@pytest.mark.parametrize(
    ("path", "options", "status", "cause"),
    [
        ("/find", {"content": b""}, 422, "upload: the file is empty"),
        ("/find", {"files": {"file": ("a.mp3", b"words")}}, 422, "a.mp3: "),
        ("/find", {"files": {"other": ("a.mp3", b"words")}}, 400, "field named file"),
        (
            "/find",
            {"content": b"?", "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
            400,
            "",
        ),
        ("/find", {"content": bytes(3_000_000)}, 413, "limit of 2 MB"),
        ("/find", {"content": [bytes(1_500_000)] * 2}, 413, "limit of 2 MB"),
        ("/find?threshold=2", {}, 400, "threshold"),
        ("/find?start=5&end=4", {"content": b"x"}, 400, "before the end"),
        ("/find?path=a.wav", {}, 400, "path"),
        ("/songs", {}, 405, "Not Allowed"),
        ("/find", {"headers": {"Origin": "http://other.example"}}, 403, "other sites"),
        ("/find", {"headers": {"Origin": "null"}}, 403, "other sites"),
        ("/find", {"headers": {"Sec-Fetch-Site": "same-site"}}, 403, "other sites"),
        ("/find", {"headers": {"Host": "other.example", "Authorization": ""}}, 401, "its token"),
    ],
)
def test_a_refusal_is_json_with_its_cause_and_leaves_no_file(server, path, options, status, cause):
    answer = server.post(path, **options)
    assert answer.status_code == status and cause in answer.json()["error"]
    assert str(server.uploads) not in answer.text and not list(server.uploads.iterdir())


def test_an_upload_cannot_name_a_file(server, music):
    playlist = f"ffconcat version 1.0\nfile '{music / '0.wav'}'\n".encode()
    for name, content in (("list.ffconcat", playlist), (str(music / "0.wav"), b"")):
        assert server.post("/find", files={"file": (name, content)}).status_code == 422


def test_an_oversized_upload_is_refused_before_it_is_sent(server):
    with begin_request(server, 10**10) as connection:
        assert connection.recv(99).startswith(b"HTTP/1.1 413")


def test_the_overflow_is_told_to_come_again_and_dropped_uploads_free_their_places(server, mix):
    with begin_request(server, 99), begin_request(server, 99):
        assert until(lambda: len(list(server.uploads.iterdir())) == 2)
        answer = server.post("/find", content=mix.read_bytes())
        assert (answer.status_code, answer.headers["Retry-After"]) == (503, "2")
        assert server.get("/health").json()["songs"] == 4
    assert until(lambda: not list(server.uploads.iterdir()))
    assert server.post("/find", content=mix.read_bytes()).status_code == 200


@pytest.mark.slow
def test_a_client_that_goes_away_stops_its_search(tmp_path, serving, library_path, mix):
    """Twenty hours would keep the only worker far beyond the next request's time-out."""
    ffmpeg(
        "-i",
        write(tmp_path / "a.wav", song(5)[: 9 * RATE]),
        "-ar",
        8000,
        "-b:a",
        "8k",
        tmp_path / "a.mp3",
    )
    content = (tmp_path / "a.mp3").read_bytes() * 8000
    with serving(library_path, "--threads", 1) as client:
        with begin_request(client, len(content), content):
            assert until(
                lambda: [p.stat().st_size for p in client.uploads.glob("*/*")] == [len(content)]
            )
            client.get("/health")
        assert len(client.post("/find", content=mix.read_bytes()).json()) == 2


def test_songs_are_paged_and_searched(server, music):
    page = server.get("/songs?offset=1&limit=2").json()
    assert page["total"] == 4
    assert [stored["song"] for stored in page["songs"]] == [str(music / f"{n}.wav") for n in (1, 2)]
    assert server.get("/songs?search=3.WAV").json()["total"] == 1


@pytest.mark.slow
def test_changes_count_at_once_and_the_server_writes_nothing(serving, writable_library, music, mix):
    def state():
        return {path.name: path.stat().st_mtime_ns for path in writable_library.iterdir()}

    def songs_and_count(client):
        before, answer = state(), client.post("/find", content=mix.read_bytes())
        assert state() == before
        return [row["song"][-5] for row in answer.json()], client.get("/health").json()["songs"]

    with serving(writable_library) as client, Library(writable_library) as library:
        library.remove(music / "0.wav")  # This leaves the index out of date.
        assert songs_and_count(client) == (["2"], 3)
        library.add(music)
        assert songs_and_count(client) == (["0", "2"], 4)


@pytest.mark.slow
def test_a_repaired_library_is_the_one_that_is_served(serving, writable_library, music, mix):
    with serving(writable_library) as client:
        with closing(sqlite3.connect(writable_library / "library.sqlite")) as database, database:
            database.execute("UPDATE features SET content = x'00' WHERE song = 2")
        Library.repair(writable_library)
        with Library(writable_library) as library, library.store.transaction():
            library.remove(music / "0.wav")
            assert client.get("/health").json()["songs"] == 3  # The writer has not finished.
            assert (writable_library / "library.sqlite-journal").exists()
        assert [
            row["song"][-5] for row in client.post("/find", content=mix.read_bytes()).json()
        ] == ["2"]


def test_an_upload_keeps_its_name_and_its_suffix_tells_its_format(server, mix, tmp_path):
    ffmpeg("-i", mix, "-t", 6, "-ar", 16000, tmp_path / "a.g722")
    form = {"file": ('12" mix.g722', (tmp_path / "a.g722").read_bytes())}
    (row,) = server.post("/find", files=form).json()
    assert (row["query"], row["song"][-5:]) == ('12" mix.g722', "0.wav")


def test_two_audio_tracks_do_not_double_the_pages_tracklist(server, music, tmp_path):
    ffmpeg("-i", music / "0.wav", "-map", 0, "-map", 0, "-b:a", "64k", tmp_path / "two.mka")
    answer = server.post("/page/find", content=(tmp_path / "two.mka").read_bytes())
    assert json.loads(answer.text.splitlines()[-1])["tracklist"] == "0:00 0\n"


@pytest.mark.parametrize(
    ("search", "count"),
    [("Bjørn Éa – Don’t (1:05)", 1), ("bjorn ea don't", 1), ("BJO\u0338RN", 1), ("bjarn", 0)],
)
def test_a_song_is_found_as_the_page_shows_it_and_without_accents(search, count):
    songs = [StoredSong("a.wav", 65, 0, "Don’t", "Bjørn Éa"), StoredSong("b.wav", 65, 0)]
    assert Listing(songs).matching(search) == songs[:count]


@pytest.mark.slow
def test_sigterm_finishes_what_is_running(serving, library_path, mix):
    content = mix.read_bytes()
    with (
        serving(library_path) as client,
        begin_request(client, len(content), content[:99]) as connection,
    ):
        assert until(lambda: list(client.uploads.iterdir()))
        client.process.terminate()
        connection.sendall(content[99:])
        assert connection.makefile("rb").read().count(b'"song"') == 2
        assert client.process.wait() == 0


def test_only_those_who_saw_the_printed_address_get_in(server, music, mix):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{48}", server.address)
    token = server.address.partition("=")[2]
    with httpx.Client(base_url=server.base_url, trust_env=False) as other_user:
        answers = [
            *map(other_user.get, ("/songs", "/health", "/page/names", "/openapi.json")),
            *(other_user.post(path, content=mix.read_bytes()) for path in ("/find", "/page/find")),
        ]
        assert {answer.status_code for answer in answers} == {401}
        for answer in (*answers, *map(other_user.get, PAGE_FILES)):
            assert token not in answer.text and str(music) not in answer.text


@pytest.mark.parametrize("isrc", ["GBABC2600001", "GB-ABC-26-00001"])
@pytest.mark.parametrize("search", ["gbabc2600001", "GB-ABC-26-00001", "GB‑ABC–26", "GB ABC 26"])
def test_an_isrc_is_found_in_any_spelling(isrc, search):
    songs = [StoredSong("a.wav", 65, 0, isrc=isrc), StoredSong("b.wav", 65, 0, isrc="GBXYZ2600001")]
    assert Listing(songs).matching(search) == songs[:1]


@pytest.mark.slow
def test_other_addresses_need_a_token(serving, library_path):
    refused = command("serve", library_path / "never opened", "--host", "0.0.0.0")
    assert refused.returncode == 2 and "--token" in refused.stderr
    with serving(library_path, "--token", "secret") as client:
        assert "secret" not in client.address
        attempts = [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer secret"}]
        assert [client.get("/songs", headers=headers).status_code for headers in attempts] == [
            401,
            401,
            200,
        ]


def test_without_the_extra_it_says_what_to_install(library_path):
    code = (
        "import sys; sys.modules['fastapi'] = None; from timechroma.cli import main; exit(main())"
    )
    done = subprocess.run([sys.executable, "-c", code, "serve", library_path], capture_output=True)
    assert done.returncode == 1 and b"pip install 'timechroma[serve]'" in done.stderr
