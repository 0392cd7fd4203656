"""Copying a run to docs/results."""

import gzip
from pathlib import Path

from timechroma.reports.publishing import PUBLISHED, publish


def made(folder, *names):
    for path in (paths := [Path(folder, name) for name in names]):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(str(path))
    return paths


def published_files():
    files = (path for path in PUBLISHED.rglob("*") if path.is_file())
    return {path.relative_to(PUBLISHED).as_posix(): path.read_bytes() for path in files}


def test_the_detectors_run_leaves_the_papers_record_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made(PUBLISHED, "tables/run.json")
    publish(Path("paper"), "detector", made("paper", "tables/run.json"))
    assert published_files() == {
        "tables/run.json": b"docs/results/tables/run.json",
        "detector/tables/run.json": b"paper/tables/run.json",
    }


def test_nothing_stays_of_the_run_before(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made(PUBLISHED, "tables/old.csv", "figures/old.png")
    made("paper", "tables/of_another_command.csv")
    files = made("paper", "tables/song_counts.csv", "report.md", "readings.md", "work/a.csv")
    publish(Path("paper"), "all", files)
    assert set(published_files()) == {"tables/song_counts.csv.gz", "README.md", "readings.md"}
    assert (
        gzip.decompress(published_files()["tables/song_counts.csv.gz"])
        == b"paper/tables/song_counts.csv"
    )
