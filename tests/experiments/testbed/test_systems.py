"""Running other people's systems, and scoring them."""

import sys
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from helpers import stretch, write

from timechroma import Copy
from timechroma.common.files import write_json
from timechroma.experiments.scoring.sheets import write_rows
from timechroma.experiments.sets.exporting import attacked_truth, query_id, truth_table
from timechroma.experiments.systems import entries as comparison
from timechroma.experiments.systems import peers
from timechroma.experiments.systems.embeddings import align
from timechroma.experiments.systems.programs import Outcome, Program

# It answers each query with the song a, but not those whose names tell it to fail.
SEARCH = """
import sys, time
queries = open(sys.argv[1]).read().splitlines()
if any("crash" in query for query in queries): sys.exit("out of cheese")
if any("hang" in query for query in queries): time.sleep(600)
open(sys.argv[2], "w").write("query,song\\n" + "".join(f"{query},a\\n" for query in queries))
"""
SNIPPETS = [Copy("a", 0, 10, 30, 40, 1, 0, 1), Copy("b", 10, 20, 0, 10, 1, 0, 1)]
TRUTH = truth_table(attacked_truth(SNIPPETS, ["original", "tempo_2"]), "ab").fillna({"song": ""})
PLAIN, FAST = TRUTH["query"].unique()


def program(timeout=600):
    return Program(["false"], [sys.executable, "-c", SEARCH, "{queries}", "{answers}"], "", timeout)


def test_one_querys_crash_costs_no_other(tmp_path):
    rows, outcome = program().search(["/a $b {index}", "/crash", "/c"], tmp_path)
    assert [row["query"] for row in rows] == ["/a $b {index}", "/c"]
    assert outcome.failed == {"/crash": ("crashed", "status 1: out of cheese")}


def test_a_program_that_hangs_is_ended(tmp_path):
    assert program(0.3).search(["/hang"], tmp_path)[1].failed["/hang"][0] == "timed out"


def test_a_program_that_always_fails_is_not_asked_about_every_query(tmp_path):
    counting = Program([], ["sh", "-c", f"echo >>{tmp_path}/calls"], "", 600)
    _, outcome = counting.search([f"/{number}" for number in range(50)], tmp_path)
    assert len(outcome.failed) == 50 and len((tmp_path / "calls").read_text()) == 4


def test_a_missing_program_is_a_crash(tmp_path):
    outcome = Program(["no-such-program"], [], "", 600).index([], tmp_path / "index")
    assert outcome.failed == {"": ("crashed", "no-such-program: No such file or directory")}


def entry(tmp_path, rows, failed=()):
    write_rows(tmp_path / "rows.csv", rows)
    write_json(tmp_path / "search.json", asdict(Outcome(failed=dict(failed))))
    files = {"answers": [tmp_path / "rows.csv"], "searches": [tmp_path / "search.json"]}
    return comparison.Entry.read("x", {"label": "X", "version": "", "index": [], **files}, TRUTH)


def test_a_system_is_not_scored_on_what_it_leaves_out(tmp_path):
    own = entry(tmp_path, [{"query": f"/q/{PLAIN}.flac", "song": f"{song}.flac"} for song in "ac"])
    table = comparison.identification_table(own, TRUTH)
    assert list(table["song_percent"]) == [50, 0] and list(table["false_detections"]) == [1, 0]
    assert table[["tempo_percent", "pitch_percent", "position_percent"]].isna().all(axis=None)
    outcomes = comparison.answers_table(own, TRUTH)["outcome"]
    assert list(outcomes) == ["found", "missed", "false", "missed", "missed"]


def test_a_crash_is_never_a_miss(tmp_path):
    rows = [{"query": PLAIN, **asdict(snippet)} for snippet in SNIPPETS]
    own = entry(tmp_path, rows, {f"/q/{FAST}.flac": ("crashed", "status 1")})
    table = comparison.identification_table(own, TRUTH)
    assert table.loc[0, ["song_percent", "position_percent", "failure"]].tolist() == [100, 100, ""]
    assert np.isnan(table.loc[1, "song_percent"]) and table.loc[1, "failure"] == "crashed"
    assert list(comparison.benchmark_table(own, TRUTH, None)["recall"]) == [100, 100]
    assert "missed" not in set(comparison.answers_table(own, TRUTH)["outcome"])
    assert comparison.systems_table([own], TRUTH, table).loc[0, "crashed"] == 1


def test_failing_on_unattacked_audio_gets_a_warning(tmp_path, caplog):
    own = entry(tmp_path, [])
    comparison.systems_table([own], TRUTH, comparison.identification_table(own, TRUTH))
    assert "X: It fails on unattacked audio, with 0%" in caplog.text


def test_the_truth_follows_the_attack_and_hides_absent_songs():
    truth = truth_table(attacked_truth(SNIPPETS, ["speed_2"]), "b")
    assert list(truth["query"]) == [query_id("mashup@speed_2")] * 2 and pd.isna(truth["song"][0])
    assert truth.iloc[1, 1:8].tolist() == ["b", 5, 10, 0, 10, 2, 12]


@pytest.mark.parametrize("tempo", [0.6, 1, 1.45])
def test_an_embeddings_neighbours_are_aligned_at_any_tempo(tempo):
    random = np.random.default_rng(0)
    song, place = random.integers(200, size=(96, 8)), random.integers(400, size=(96, 8))
    assert align(song, place, np.ones((96, 8)), 16) == []
    played = np.arange(24, 72)[random.random(48) < 0.85]
    song[played, 2], place[played, 2] = 7, np.round(100 + tempo * played)
    (line,) = align(song, place, np.ones((96, 8)), 16)
    assert line.song == 7 and line.fit() == pytest.approx([tempo, 100], rel=0.02)
    assert abs(line.asked[0] - 24) < 4 and abs(line.asked[-1] - 71) < 4


@pytest.mark.parametrize(
    ("peer", "printed", "more"),
    [
        (
            peers.Olaf,
            "1 ,1 ,0.wav, 0.000, 90 ,2.000 ,8.000, /m/a, b.flac, 17, 30.000, 36.000\n"
            "1 ,1 ,0.wav, 0.000, 9 ,3.000 ,7.000, /m/c.flac, 18, 1.000, 5.000",
            {},
        ),
        (
            peers.Audfprint,
            "Matched    6.0 s starting at    2.0 s in /t/0.wav to time   30.0 s in /m/a, b.flac "
            "with    90 of  4487 common hashes at rank  0",
            {},
        ),
        (
            peers.Panako,
            "1 ; 1 ; /q.wav-1.0_11.0 ; 1,000 ; 7,000 ; /m/a, b.flac ; 5 ; 30,000 ; 36,000 ; 90 ; "
            "1,000 % ; 0,500 %; 0,90\n"
            "1 ; 1 ; /q.wav ; 0 ; 0 ; null ; null ; -1 ; -1 ; -1 ; 0 ; 0 ; 0",
            {"tempo": 1, "pitch_semitones": 12},
        ),
    ],
)
def test_a_peers_output_becomes_rows(tmp_path, monkeypatch, peer, printed, more):
    monkeypatch.setattr(peers, "_call", lambda *_, **__: printed)
    query = str(write(tmp_path / "q.wav", stretch(0, 0, 3)))
    times = {"query_start": 2, "query_end": 8, "song_start": 30, "song_end": 36}
    expected = {"query": query, "song": "/m/a, b.flac", **times, "score": 90, **more}
    assert list(peer().search([query], tmp_path)) == [expected]
