"""Copying a run to docs/results."""

from timechroma.figures.reports.publishing import PUBLISHED, publish


def test_the_detectors_run_leaves_the_papers_record_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, text in ((PUBLISHED, "paper"), (tmp_path / "paper", "detector")):
        (folder / "tables").mkdir(parents=True)
        (folder / "tables/run.json").write_text(text)
    (tmp_path / "paper/tables/detector_field.csv").write_text("case\n")
    publish(tmp_path / "paper")
    assert (PUBLISHED / "tables/run.json").read_text() == "paper"
    assert (PUBLISHED / "detector/tables/run.json").read_text() == "detector"
