"""Test the benchmark's page, from two systems' made-up answers."""

import re
from dataclasses import asdict

import pandas as pd
import pytest
import yaml
from helpers import ROOT

from timechroma.common.files import write_json
from timechroma.figures.render import render
from timechroma.orchestration.planning.config import schema_defaults
from timechroma.reports.contents import takes_part
from timechroma.reports.report import write_report
from timechroma.scoring.sheets import write_rows
from timechroma.scoring.tables import write_table
from timechroma.scoring.truth import Truth
from timechroma.testbed.sets.exporting import manifest
from timechroma.testbed.systems.comparison import blind_tables
from timechroma.testbed.systems.entries import Entries
from timechroma.testbed.systems.programs import Outcome

pytestmark = pytest.mark.slow
TRUTH = Truth.of(
    pd.DataFrame(
        {"query": f"{song}-{seconds}", "name": f"{song}-{seconds}", "case": "Unchanged"}
        | {"playing": song, "song": song if song < "k" else "", "tempo": 1}
        | {"query_start": 0, "query_end": seconds, "song_start": 30, "song_end": 30 + seconds}
        for song in "abcdefghijklmnopqrst"
        for seconds in (2, 20)
    )
)


def system(folder, label, version, answers, costs):
    files = [folder / f"{label}.{suffix}" for suffix in ("csv", "json")]
    times = {"query_start": 1, "query_end": 2, "song_start": 7, "song_end": 8}
    write_rows(files[0], [{"query": q, "song": song, "score": 9} | times for q, song in answers])
    write_json(files[1], asdict(costs))
    steps = {"answers": files[:1], "index": files[1:], "searches": files[1:]}
    return {"label": label, "version": version, **steps}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The detector finds the long clips, and Olaf the short ones and one that is not there."""
    out = tmp_path_factory.mktemp("blind")
    long, short = ([(f"{song}-{n}", song) for song in "abcdefghij"] for n in (20, 2))
    systems = {
        "detector": system(out, "Detector", "timechroma 1", long, Outcome(40, 100, 10, 4)),
        "olaf": system(out, "Olaf", "commit 1", [*short, ("k-20", "a")], Outcome(10, 200, 5, 2)),
    }
    titles = pd.Series({"k": "game/played.ogg", "a": "game/named.ogg"})
    tables = blind_tables(Entries.read(systems, TRUTH, {}), 1, systems, titles)
    for name, table in (tables | {"manifest": manifest(TRUTH.stretches, "abcdefghij")}).items():
        write_table(out / f"tables/testbed_{name}.csv", table)
    write_table(out / "tables/songs.csv", pd.DataFrame(columns=["title"]))
    config = schema_defaults() | {"test_set": "blind-2"}
    corpus = {"songs": 0, "note": "none", "packages": {}, "left_out": []}
    run = {"command": "./run blind", "commit": "", "config": config, "corpus": corpus, "tools": {}}
    write_json(out / "tables/run.json", run)
    figures = {
        name: figure
        for name, figure in yaml.safe_load(
            (ROOT / "workflow/report/figures.yaml").read_text()
        ).items()
        if figure["group"] == "testbed" and takes_part(figure, config)
    }
    for name, figure in figures.items():
        render(name, figure, out / "tables", out / "figures", config["figures"])
    write_report("testbed", figures, out / "tables", out)
    return (out / "testbed.md").read_text()


def test_it_says_where_a_peer_wins_and_nowhere_else(page):
    wins = page.partition("## Where a peer wins")[2].partition("\n## ")[0]
    assert (
        "- Olaf indexes faster (50%), searches faster (50%) and has a smaller index (50%)." in wins
    )
    assert "| Olaf | Found at the common threshold | Unchanged | 2 s | 100.0 (" in wins
    assert "20 s" not in wins and "False at" not in wins


def test_it_gives_each_systems_rates_beside_its_name(page):
    (line, *_) = (line for line in page.splitlines() if line.startswith("| Olaf |"))
    assert re.findall(r"\| ([\d.]+) \(", line) == ["50.0", "5.0", "50.0", "5.0"]


def test_it_gives_times_over_the_floor(page):
    assert "| Detector | 10.0 | 10.0 | 40 | 40 | 10 | 100 |" in page


def test_it_says_where_to_listen_to_a_false_row(page):
    row = (
        "| Olaf | 9 | Unchanged, 20 s | game/played.ogg | 31.0, 32.0 | game/named.ogg | 7.0, 8.0 |"
    )
    assert row in page


def test_it_names_a_peer_that_misses_long_unchanged_clips(page):
    assert "Olaf finds 0% of the unchanged clips of 20 s." in page
    assert "Detector finds" not in page


def test_it_counts_the_answers_to_absent_clips_by_verdict(page):
    assert "| Olaf | 1 | 0 | 0 |" in page
