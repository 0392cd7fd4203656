"""These tests check what counts as a play, and the log that is made of plays."""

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
from timechroma.detector.reporting.plays import SpanUnion, plays


def row(start, end, song_start, song="a", **fields):
    fields = {"song_seconds": 200} | fields
    return Copy(song, start, end, song_start, song_start + end - start, 1, 0, 0.9, **fields)


@pytest.mark.parametrize(
    ("copies", "count"),
    [
        ([row(0, 200, 0), row(200, 400, 0), row(400, 600, 0)], 3),  # It is played again.
        ([row(0, 60, 0), row(61, 100, 8)], 2),  # It starts over, and talk hides the intro.
        ([row(0, 25, 0), row(37, 200, 37)], 1),  # An ident takes its place.
        ([row(0, 25, 0), row(37, 212, 25)], 1),  # It waits for the ident.
        ([row(0, 25, 0), row(115, 200, 115)], 1),  # A long talk covers it.
        ([row(0, 8, 0), row(8, 16, 0), row(16, 200, 0)], 1),  # The intro is looped.
        ([row(0, 100, 0), row(100, 200, 70)], 1),  # The chorus comes once more.
        ([row(0, 5, 0, song_seconds=5), row(5, 10, 0, song_seconds=5)], 2),  # A jingle repeats.
        ([row(0, 10, 50), row(25, 35, 50)], 2),  # A bed comes twice.
        ([row(0, 30, 0), row(90, 120, 160)], 2),
        ([row(0, 30, 0), row(900, 930, 30)], 2),
        ([row(0, 30, 0), row(0, 30, 60)], 1),  # --all-positions gives these.
        ([row(0, 30, 0), row(0.1, 30, 0, "b", recording="a")], 1),
    ],
)
def test_the_place_in_the_song_decides(copies, count):
    assert len(plays(copies)) == count


def test_a_shared_loop_is_no_usage():
    assert usage({"q": [row(0, 30, 0, partial=True)]}) == []
    (total,) = usage({"q": [row(0, 10, 0, partial=True), row(10, 30, 10)]})
    assert (total.plays, total.seconds) == (1, 30)


def test_a_whole_song_counts_although_its_row_is_partial():
    (total,) = usage({"q": [row(0, 190, 5, partial=True), row(300, 500, 0)]})
    assert (total.plays, total.partial_plays, total.seconds) == (2, 1, 390)
    assert usage({"q": [row(0, 70, 0, partial=True)]})
    assert usage({"q": [row(0, 8, 0, partial=True, song_seconds=10)]})
    looped = [row(0, 19, 0), row(19, 29, 7)]
    assert not usage({"q": [replace(copy, partial=True, song_seconds=29) for copy in looped]})
    assert not usage({"q": [row(start, start + 8, 0, partial=True) for start in range(0, 200, 8)]})


def test_a_stream_logs_a_whole_partial_song_and_names_a_sample():
    events, samples = [], []
    live = LivePlays(lambda event, _, play: events.append((event, play.song)), samples.append)
    live.ended(row(0, 190, 0, partial=True))
    live.ended(row(200, 210, 0, "b", partial=True))
    live.finish()
    assert events == [("start", "a"), ("end", "a")] and [play.song for play in samples] == ["b"]


def test_each_of_many_plays_gets_a_separate_possible_version():
    copies = [row(200 * n, 200 * n + 190, 0, f"a{n}") for n in range(3000)]
    possible = [replace(copy, song=f"b{copy.song}", choice="possible") for copy in copies]
    assert [play.others for play in plays(copies + possible)] == [[copy] for copy in possible]


@given(st.lists(st.tuples(*[st.integers(0, 150)] * 3, st.sampled_from("ab")), max_size=8))
def test_a_stream_pairs_each_start_with_one_end_and_gives_the_files_plays(pieces):
    now, copies, events = 0, [], []
    for gap, length, song_start, name in pieces:
        copies.append(row(now + gap, now := now + gap + length + 2, song_start, name))
    live = LivePlays(lambda event, number, play: events.append((event, number, play.spans)))
    for tick in range(11, now + 23, 11):
        for copy in (copy for copy in copies if tick - 11 <= copy.query_end < tick):
            live.ended(copy)
        ongoing = [copy for copy in copies if copy.query_start < tick <= copy.query_end]
        live.playing(
            [row(copy.query_start, tick, copy.song_start, copy.song) for copy in ongoing], tick
        )
    live.finish()
    starts, ends = ([event for event in events if event[0] == kind] for kind in ("start", "end"))
    assert (
        sorted(event[1] for event in ends)
        == [event[1] for event in starts]
        == [*range(1, len(starts) + 1)]
    )
    assert sorted(event[2] for event in ends) == sorted(play.spans for play in plays(copies))


@pytest.mark.parametrize(
    ("arrival", "late"),
    [
        (lambda second: second + 60 * (second > 20), 60),  # A minute was lost.
        (lambda second: max(second, 80) if second > 20 else second, 0),  # It caught up.
        (lambda second: min(second, 1 + second / 100), 0),  # A file is piped.
    ],
)
def test_the_wall_clock_stays_true_after_a_stall(arrival, late):
    noon, second = datetime(2026, 3, 1, 12, tzinfo=UTC), 0
    clock = WallClock(lambda: noon.timestamp() + arrival(second))
    for second in range(1, 100):
        clock.note_arrival(second)
    assert [(clock(seconds) - noon).total_seconds() for seconds in (10, 50)] == [10, 50 + late]


@pytest.fixture(scope="module")
def radio(tmp_path_factory):
    """The radio plays song 0 twice, song 1 with an ident in it, and song 2 as a bed.

    Song 0 has two encodings.
    """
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


def csv_rows(done):
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


@pytest.mark.slow
def test_the_log_of_a_file_of_its_saved_rows_and_of_its_stream(radio):
    options = "--format", "log", "--station", "One", "--clock", "2026-03-01T23:59+01:00"
    log = csv_rows(command("find", radio / "library", radio / "radio.wav", *options))
    assert [(row["start"][8:], row["song"][-5:], row["sound"]) for row in log] == [
        ("01T23:59:00+01:00", "0.wav", "foreground"),
        ("01T23:59:40+01:00", "0.wav", "foreground"),
        ("02T00:00:20+01:00", "1.wav", "foreground"),
        ("02T00:01:00+01:00", "2.wav", "under speech"),
    ]
    assert [float(row["seconds"]) for row in log] == pytest.approx([40, 40, 28, 15], abs=0.8)
    named = [log[0][name] for name in ("station", "title", "Composer", "catalogue_start")]
    assert named == ["One", "'=Zero", "Ann", "1999"]
    saved = command("find", radio / "library", radio / "radio.wav", "--format", "jsonl")
    assert {row["song"][-5:] for row in rows(saved)} == {"0.wav", "0.mp3", "1.wav", "2.wav"}
    exported = csv_rows(command("export", "-", *options, input=saved.stdout))
    with open(radio / "radio.wav") as file:
        live = csv_rows(command("find", radio / "library", "-", "--live", *options, stdin=file))
    ends = sorted((row for row in live if row["event"] == "end"), key=lambda row: row["start"])
    assert [row["id"] for row in live if row["event"] == "start"] == [row["id"] for row in ends]
    for other in (exported, ends):
        for name in ("start", "end", "song", "sound", "Composer"):
            assert [row[name] for row in other] == [row[name] for row in log]
    used = csv_rows(command("export", "-", "--format", "usage", input=saved.stdout))
    assert [(row["plays"], row["Composer"]) for row in used] == [("2", "Ann"), ("1", ""), ("1", "")]


@pytest.mark.slow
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
def test_a_union_of_spans_measures_what_a_grid_of_seconds_counts(seed):
    random, union, grid = np.random.default_rng(seed), SpanUnion(), np.zeros(100, bool)
    for _ in range(30):
        start, end = sorted(random.integers(100, size=2))
        assert union.seconds_within(start, end) == grid[start:end].sum()
        union.add(start, end := min(end, start + 6))
        grid[start:end] = True
