"""Test the running and the scoring of other people's systems."""

import sys
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from helpers import stretch, write

from timechroma import Copy
from timechroma.common.files import write_json
from timechroma.scoring.sheets import write_rows
from timechroma.scoring.truth import Truth
from timechroma.testbed.sets.exporting import attacked_truth, query_id, truth_table
from timechroma.testbed.systems import comparison
from timechroma.testbed.systems.detector import DetectorSystem, QuickDetectorSystem
from timechroma.testbed.systems.entries import Entries
from timechroma.testbed.systems.programs import USAGE_VARIABLE, Outcome, Program

# It answers each query with the song a, but not those whose names tell it to fail.
SEARCH = """
import sys, time
queries = open(sys.argv[1]).read().splitlines()
if any("crash" in query for query in queries): sys.exit("out of cheese")
if any("hang" in query for query in queries): time.sleep(600)
open(sys.argv[2], "w").write("query,song\\n" + "".join(f"{query},a\\n" for query in queries))
"""
SNIPPETS = [Copy("a", 0, 10, 30, 40, 1, 0, 1), Copy("b", 10, 20, 0, 10, 1, 0, 1)]
TRUTH = truth_table(attacked_truth(SNIPPETS, ["original", "tempo_2"]), "ab")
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


def test_an_adapter_may_report_its_programs_costs_in_place_of_its_own(tmp_path):
    usage = '{"cpu_seconds": 50, "peak_megabytes": 7}'
    adapter = ["sh", "-c", f"for call in 1 2; do echo '{usage}' >>${USAGE_VARIABLE}; done"]
    outcome = Program(adapter, [], "", 600).index([], tmp_path / "index")
    assert (outcome.core_seconds, outcome.peak_megabytes) == (100, 7)


def entry(tmp_path, rows, failed=()):
    write_rows(tmp_path / "rows.csv", rows)
    write_json(tmp_path / "search.json", asdict(Outcome(failed=dict(failed))))
    files = {"answers": [tmp_path / "rows.csv"], "searches": [tmp_path / "search.json"]}
    return Entries.read(
        {"x": {"label": "X", "version": "", "index": [], **files}}, Truth.of(TRUTH), {}
    )


def test_a_system_is_not_scored_on_what_it_leaves_out(tmp_path):
    entries = entry(
        tmp_path, [{"query": f"/q/{PLAIN}.flac", "song": f"{song}.flac"} for song in "ac"]
    )
    tables = comparison.mashup_tables(entries, 1)
    table = tables["identification"]
    assert list(table["song_percent"]) == [50, 0] and list(table["false_detections"]) == [1, 0]
    assert table[["tempo_percent", "pitch_percent", "position_percent"]].isna().all(axis=None)
    outcomes = tables["answers"]["outcome"]
    assert list(outcomes) == ["found", "missed", "false", "missed", "missed"]


def test_a_crash_is_never_a_miss(tmp_path):
    rows = [{"query": PLAIN, **asdict(snippet)} for snippet in SNIPPETS]
    entries = entry(tmp_path, rows, {f"/q/{FAST}.flac": ("crashed", "status 1")})
    tables = comparison.mashup_tables(entries, 1)
    table = tables["identification"]
    assert table.loc[0, ["song_percent", "position_percent", "failure"]].tolist() == [100, 100, ""]
    assert np.isnan(table.loc[1, "song_percent"]) and table.loc[1, "failure"] == "crashed"
    assert list(comparison.benchmark_tables(entries, 1)["scores"]["recall"][:2]) == [100, 100]
    assert "missed" not in set(tables["answers"]["outcome"])
    assert tables["systems"].loc[0, "crashed"] == 1


def test_failing_on_unattacked_audio_gets_a_warning(tmp_path, caplog):
    entries = entry(tmp_path, [])
    comparison.mashup_tables(entries, 1)
    assert "X: It fails on unattacked audio, with 0%" in caplog.text


def test_the_truth_follows_the_attack_and_hides_absent_songs():
    truth = truth_table(attacked_truth(SNIPPETS, ["speed_2"]), "b")
    assert list(truth["query"]) == [query_id("mashup@speed_2")] * 2 and truth["song"][0] == ""
    assert truth.iloc[1, 1:8].tolist() == ["b", 5, 10, 0, 10, 2, 12]


def test_a_system_that_names_every_song_is_last_in_the_main_figures_table(tmp_path, caplog):
    rows = [{"query": query, "song": song} for query in (PLAIN, FAST) for song in "abcde"]
    tables = comparison.mashup_tables(entry(tmp_path, rows), 1)
    assert list(tables["identification"]["song_percent"]) == [100, 100]
    assert list(tables["at_rate"]["song_percent"]) == [0, 0]
    assert "6 false rows for 4 snippets" in caplog.text


@pytest.mark.parametrize(
    ("system", "effort"), [(DetectorSystem, "normal"), (QuickDetectorSystem, "quick")]
)
def test_the_detectors_guesses_change_none_of_its_rows(
    tmp_path, library_path, library, system, effort
):
    (tmp_path / "library").symlink_to(library_path)
    query = str(write(tmp_path / "q.wav", np.concatenate([stretch(1, 5, 15), stretch(7, 0, 20)])))
    rows = pd.DataFrame(system().search([query], tmp_path))
    (copy,), guesses = library.find(query, effort=effort), rows[rows["guess"]]
    (row,) = rows[~rows["guess"]].itertuples()
    assert (row.song, row.query_end) == (copy.song, pytest.approx(copy.query_end, abs=0.01))
    assert len(guesses) and guesses["score"].max() < 0.25
