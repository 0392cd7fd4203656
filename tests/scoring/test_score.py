"""Test `timechroma score`, and the files of other benchmarks."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from helpers import command, rows, stretch, write

from timechroma.errors import TimechromaError
from timechroma.scoring.pairs import pair
from timechroma.scoring.sheets import read_rows, read_truth, resolve
from timechroma.scoring.truth import Truth
from timechroma.scoring.views import precision

HEAD = "query,song,query_start,query_end,score,case\n"
TRUTH = HEAD + "q1,a,0,10,,loud\nq1,b,10,30,,faint\nq2,a,5,15,,loud\nq3,,,,,empty\n"


def score(truth, answers, **options):
    return precision.score(pair(answers, Truth.of(truth)), **options)


def table(tmp_path, text, name="file.csv"):
    (tmp_path / name).write_text(text)
    return read_rows(tmp_path / name)


def counts(tmp_path, answers, **options):
    scored = score(table(tmp_path, TRUTH), table(tmp_path, HEAD + answers), **options)
    return scored.set_index(["group", "level"])


def test_a_perfect_answer(tmp_path):
    scored = score(table(tmp_path, TRUTH), table(tmp_path, TRUTH))
    assert scored[["precision", "recall", "f1"]].to_numpy().tolist() == [[100] * 3] * 2
    assert scored["true"].tolist() == [3, 40]
    assert scored["f1_low"].isna().all()  # Two songs are too few for an interval.
    eight = pd.DataFrame({"query": "q", "song": list("abcdefgh")})
    assert score(eight, eight).loc[0, "f1_low"] == pytest.approx(67.6, abs=0.1)


def test_an_empty_answer(tmp_path):
    scored = counts(tmp_path, "")
    assert scored["recall"].tolist() == scored["f1"].tolist() == [0, 0]
    assert scored["precision"].isna().all() and scored["missed"].tolist() == [3, 40]


def test_a_wrong_answer(tmp_path):
    scored = counts(tmp_path, "q1,c,0,10,1,\nq3,a,0,5,1,\n")
    assert not scored[["precision", "recall", "f1"]].to_numpy().any()
    assert scored["false"].tolist() == [2, 15]


def test_groups_and_seconds_that_are_answered_twice(tmp_path):
    scored = counts(tmp_path, "q1,a,2,12,0.9,\nq1,a,4,8,0.5,\nq1,b,20,30,0.3,\n", by="case")
    totals = scored[["true", "false", "missed"]].T.to_dict("list")
    assert totals["all", "seconds"] == [18, 2, 22] and totals["all", "track"] == [2, 0, 1]
    assert totals["faint", "seconds"] == [10, 2, 10] and totals["loud", "seconds"] == [8, 2, 12]
    assert scored.loc[("all", "seconds"), "f1"] == pytest.approx(100 * 36 / 60)


def test_the_curve_trades_recall_for_precision(tmp_path):
    scored = counts(tmp_path, "q1,a,0,10,0.9,\nq3,b,0,9,0.5,\nq2,a,5,15,0.3,\n", curve=True)
    by_track = scored.xs("track", level="level")[["threshold", "true", "false"]]
    assert by_track.to_numpy().tolist() == [[0.3, 2, 1], [0.5, 1, 1], [0.9, 1, 0]]


@pytest.mark.parametrize("seed", range(5))
def test_seconds_are_those_of_a_count_on_a_grid(seed):
    random = np.random.default_rng(seed)

    def drawn():
        start = random.integers(50, size=12)
        names = {"query": random.choice(["q", "r"], 12), "song": random.choice(["a", "b"], 12)}
        return pd.DataFrame(names).assign(
            query_start=start, query_end=start + random.integers(20, size=12)
        )

    truth, answers = drawn(), drawn()
    true, claimed = (
        {(q, s, t) for q, s, start, end in spans.to_numpy() for t in range(start, end)}
        for spans in (truth, answers)
    )
    summary = score(truth, answers).iloc[1]
    assert [summary["true"], summary["false"], summary["missed"]] == [
        len(seconds) for seconds in (true & claimed, claimed - true, true - claimed)
    ]


def test_the_benchmarks_columns_and_units(tmp_path):
    pexeso = "reference_id,query_id,reference_begin,reference_end,query_begin,query_end,tempo,pitch"
    (row,) = table(tmp_path, f"{pexeso}\n007,q,1,13,20,30,120,-250\n").to_numpy().tolist()
    assert row == ["q", "007", 20, 30, 1, 13, 1.2, -2.5]
    baf = "query,reference,query_start,query_end,x_tag\nq,a,0,1,unanimity\nq,b,0,1,majority\n"
    (tmp_path / "baf.csv").write_text(baf)
    assert list(read_truth(tmp_path / "baf.csv")["song"]) == ["a", ""]
    assert list(read_truth(tmp_path / "baf.csv", "majority")["song"]) == ["a", "b"]


def test_a_sheet_as_a_german_spreadsheet_saves_it(tmp_path):
    text = "Query;Song;Query Start;Query_End\r\nq1;Café;0,5;10\r\n;;;\r\n"
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        assert read_rows(tmp_path / "a.csv").to_numpy().tolist() == [["q1", "Café", 0.5, 10]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("query,query_start,query_end\n", "the column song is missing"),
        ("query_id,query_begin,query_end\n", "the column reference_id is missing"),
        ("query,song,query_start\n", "the column query_end is missing"),
        (HEAD + "q,a,soon,1,,\n", "line 2: query_start must be a number, not soon"),
        (HEAD + "q,a,2,1,,\n", "line 2 ends before it starts"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, message):
    with pytest.raises(TimechromaError, match=f"file.csv: {message}"):
        table(tmp_path, text)


def test_a_file_is_known_by_its_path_its_name_or_its_stem():
    known = ["one.wav", "x/01.mp3", "y/01.mp3", "v1.2"]
    expected = {
        **{"/data/one.flac": "one.wav", "one": "one.wav", "C:\\music\\x\\01.mp3": "x/01.mp3"},
        **{"01": "01", "z/01.mp3": "z/01.mp3", "v1.2.wav": "v1.2", "v1.3": "v1.3"},
    }
    assert resolve(expected, known) == expected


@pytest.mark.slow
@pytest.mark.parametrize(("form", "cells"), [("baf", ["q.wav", "1.wav"]), ("pexeso", ["1", "q"])])
def test_find_writes_what_score_reads(tmp_path, library_path, form, cells):
    query = write(tmp_path / "q.wav", stretch(1, 5, 15))
    written = command("find", library_path, query, "--format", form).stdout
    (_, row) = csv.reader(io.StringIO(written))
    assert row[:2] == cells and (form == "baf" or all(map(str.isdigit, row[2:])))
    (tmp_path / "answers.csv").write_text(written)
    (tmp_path / "truth.csv").write_text(HEAD + "q,1,0,10,,\n")
    files = tmp_path / "truth.csv", tmp_path / "answers.csv"
    by_track, by_seconds = rows(command("score", *files, "--format", "jsonl"))
    assert by_track["f1"] == 100 and by_seconds["f1"] > 90 and by_track["threshold"] is None


def test_the_command_gives_the_fields_measures(tmp_path):
    head = "query,song,query_start,query_end,score,playing,guess\n"
    (tmp_path / "t.csv").write_text(head + "q,a,0,2,,,\nr,,0,1800,,x,\n")
    (tmp_path / "a.csv").write_text(head + "q,a,0,2,0.1,,TRUE\nr,a,0,9,1,,\nr,b,0,9,1,,\n")
    (tmp_path / "r.csv").write_text("Song;Other;Relation\nx.flac;b;Shared\n")

    def measured(name):
        files = tmp_path / "t.csv", tmp_path / "a.csv", "--relations", tmp_path / "r.csv"
        return rows(command("score", *files, "--measure", name, "--format", "jsonl"))

    assert [(row["seconds"], row["top1_percent"]) for row in measured("hits")] == [
        (None, 100),
        (2, 100),
    ]
    (absent,) = measured("false-rows")
    assert (absent["false_per_hour"], absent["shared"], absent["songs"]) == (2, 1, 1)
    found_percent = {row["allowed_per_hour"]: row["found_percent"] for row in measured("found")}
    assert (found_percent[None], found_percent[1], found_percent[2]) == (0, 0, 100)
