"""What counts as a play, and the log that is made of plays."""

import csv
import io
import json
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from helpers import command, ffmpeg, rows, song, stretch, voice, write
from hypothesis import given
from hypothesis import strategies as st

from timechroma import Copy, Library, usage
from timechroma.detector.reporting.broadcast import LivePlays, WallClock
from timechroma.detector.reporting.plays import Cover, plays


def row(start, end, at, song="a", **more):
    return Copy(song, start, end, at, at + end - start, 1, 0, 0.9, **{"song_seconds": 200} | more)


@pytest.mark.parametrize(
    ("given_rows", "count"),
    [
        ([row(0, 200, 0), row(200, 400, 0), row(400, 600, 0)], 3),  # replays
        ([row(0, 60, 0), row(61, 100, 8)], 2),  # it starts over, and talk hides the intro
        ([row(0, 25, 0), row(37, 200, 37)], 1),  # an ident in its place
        ([row(0, 25, 0), row(37, 212, 25)], 1),  # it waits for the ident
        ([row(0, 25, 0), row(115, 200, 115)], 1),  # a long talk
        ([row(0, 8, 0), row(8, 16, 0), row(16, 200, 0)], 1),  # a loop of the intro
        ([row(0, 100, 0), row(100, 200, 70)], 1),  # the chorus once more
        ([row(0, 5, 0, song_seconds=5), row(5, 10, 0, song_seconds=5)], 2),  # a jingle twice
        ([row(0, 10, 50), row(25, 35, 50)], 2),  # a bed twice
        ([row(0, 30, 0), row(90, 120, 160)], 2),
        ([row(0, 30, 0), row(900, 930, 30)], 2),
        ([row(0, 30, 0), row(0, 30, 60)], 1),  # --all-positions
        ([row(0, 30, 0), row(0.1, 30, 0, "b", recording="a")], 1),
    ],
)
def test_the_place_in_the_song_decides(given_rows, count):
    assert len(plays(given_rows)) == count


def test_a_shared_loop_is_no_usage():
    assert usage({"q": [row(0, 30, 0, partial=True)]}) == []
    (total,) = usage({"q": [row(0, 10, 0, partial=True), row(10, 30, 10)]})
    assert (total.plays, total.seconds) == (1, 30)


@given(st.lists(st.tuples(*[st.integers(0, 150)] * 3, st.sampled_from("ab")), max_size=8))
def test_a_stream_pairs_each_start_with_one_end_and_gives_the_files_plays(pieces):
    now, copies, events = 0, [], []
    for gap, length, at, name in pieces:
        copies.append(row(now + gap, now := now + gap + length + 2, at, name))
    live = LivePlays(lambda event, number, play: events.append((event, number, play.spans)))
    for tick in range(11, now + 23, 11):
        for copy in (own for own in copies if tick - 11 <= own.query_end < tick):
            live.ended(copy)
        going_on = [own for own in copies if own.query_start < tick <= own.query_end]
        live.playing([row(c.query_start, tick, c.song_start, c.song) for c in going_on], tick)
    live.finish()
    starts, ends = ([e for e in events if e[0] == kind] for kind in ("start", "end"))
    assert sorted(e[1] for e in ends) == [e[1] for e in starts] == [*range(1, len(starts) + 1)]
    assert sorted(e[2] for e in ends) == sorted(play.spans for play in plays(copies))


@pytest.mark.parametrize(
    ("arrival", "late"),
    [
        (lambda second: second + 60 * (second > 20), 60),  # a minute was lost
        (lambda second: max(second, 80) if second > 20 else second, 0),  # it caught up
        (lambda second: min(second, 1 + second / 100), 0),  # a file
    ],
)
def test_the_wall_clock_stays_true_after_a_stall(arrival, late):
    noon, second = datetime(2026, 3, 1, 12, tzinfo=UTC), 0
    clock = WallClock(lambda: noon.timestamp() + arrival(second))
    for second in range(1, 100):
        clock.heard(second)
    assert [(clock(at) - noon).total_seconds() for at in (10, 50)] == [10, 50 + late]


@pytest.fixture(scope="module")
def radio(tmp_path_factory):
    """Song 0 twice, song 1 with an ident in it, and song 2 as a bed. Song 0 has two encodings."""
    folder = tmp_path_factory.mktemp("radio")
    for number in range(3):
        write(folder / f"music/{number}.wav", song(number))
    ffmpeg("-i", folder / "music/0.wav", folder / "music/0.mp3")
    with Library(folder / "library", create=True) as library:
        library.add(folder / "music")
    (folder / "songs.csv").write_text("path,Title,Composer,start\n0.wav,=Zero,Ann,1999\n")
    assert command("tag", folder / "library", folder / "songs.csv").returncode == 0
    bed = stretch(2, 10, 25) / 3 + voice(15) * stretch(2, 10, 25).std() / voice(15).std()
    parts = song(0), song(0), stretch(1, 0, 12), stretch(4, 0, 12), stretch(1, 24, 40), bed
    write(folder / "radio.wav", np.concatenate(parts) / 2)
    return folder


def sheet(done):
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


def test_the_log_of_a_file_of_its_saved_rows_and_of_its_stream(radio):
    options = "--format", "log", "--station", "One", "--clock", "2026-03-01T23:59+01:00"
    log = sheet(command("find", radio / "library", radio / "radio.wav", *options))
    assert [(line["start"][8:], line["song"][-5:], line["sound"]) for line in log] == [
        ("01T23:59:00+01:00", "0.wav", "foreground"),
        ("01T23:59:40+01:00", "0.wav", "foreground"),
        ("02T00:00:20+01:00", "1.wav", "foreground"),
        ("02T00:01:00+01:00", "2.wav", "under speech"),
    ]
    assert [float(line["seconds"]) for line in log] == pytest.approx([40, 40, 28, 15], abs=0.8)
    named = [log[0][name] for name in ("station", "title", "Composer", "catalogue_start")]
    assert named == ["One", "'=Zero", "Ann", "1999"]
    saved = command("find", radio / "library", radio / "radio.wav", "--format", "jsonl")
    assert {own["song"][-5:] for own in rows(saved)} == {"0.wav", "0.mp3", "1.wav", "2.wav"}
    exported = sheet(command("export", "-", *options, input=saved.stdout))
    with open(radio / "radio.wav") as file:
        live = sheet(command("find", radio / "library", "-", "--live", *options, stdin=file))
    ends = sorted((own for own in live if own["event"] == "end"), key=lambda own: own["start"])
    assert [own["id"] for own in live if own["event"] == "start"] == [own["id"] for own in ends]
    for other in (exported, ends):
        for name in ("start", "end", "song", "sound", "Composer"):
            assert [line[name] for line in other] == [line[name] for line in log]
    used = sheet(command("export", "-", "--format", "usage", input=saved.stdout))
    assert [(own["plays"], own["Composer"]) for own in used] == [("2", "Ann"), ("1", ""), ("1", "")]


def test_live_rows_are_paired_too(radio):
    with open(radio / "radio.wav") as file:
        live = rows(command("find", radio / "library", "-", "--live", "--format=jsonl", stdin=file))
    starts, ends = ({r["id"]: r["song"] for r in live if r["event"] == e} for e in ("start", "end"))
    assert starts == ends and len(live) == 2 * len(ends) == 14


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"tempo": "fast"}, "tempo holds"), ({"score": None}, "score holds"), ({"song": 1}, "song")],
)
def test_export_names_the_line_and_the_column_of_a_bad_row(change, cause):
    good = {"query": "q"} | vars(replace(row(0, 9, 0), catalogue={"a": "b"}))
    done = command("export", "-", input=f"{json.dumps(good)}\n{json.dumps(good | change)}\n")
    assert done.returncode == 1 and f"line 2: the column {cause}" in done.stderr


def test_an_announcement_that_is_ahead_of_its_row_starts_no_second_play():
    events = []
    live = LivePlays(lambda event, number, play: events.append((event, number)))
    live.announce(row(10, 15, 10))
    live.playing([row(0, 11, 0)], 11)
    live.ended(row(0, 200, 0))
    live.finish()
    assert events == [("start", 1), ("end", 1)]


@pytest.mark.parametrize("seed", range(10))
def test_a_cover_measures_what_a_grid_of_seconds_counts(seed):
    random, cover, grid = np.random.default_rng(seed), Cover(), np.zeros(100, bool)
    for _ in range(30):
        start, end = sorted(random.integers(100, size=2))
        assert cover.within(start, end) == grid[start:end].sum()
        cover.add(start, end := min(end, start + 6))
        grid[start:end] = True
