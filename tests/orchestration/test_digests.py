"""Which edits change the digest of a job's code."""

import pytest
from helpers import ROOT

from timechroma.orchestration.planning import digests

NESTED = [
    "{}",
    "class A:\n def f():\n  {}",
    "if a: pass\nelse: {}",
    "try: pass\nexcept A: {}",
    "try: pass\nfinally: {}",
    "match a:\n case 1: {}",
]


@pytest.mark.parametrize("script", NESTED)
def test_a_module_counts_wherever_it_is_imported(script, tmp_path, monkeypatch):
    def digest(name, module):
        (package := tmp_path / name / "timechroma").mkdir(parents=True)
        monkeypatch.setattr(digests, "PACKAGE", package)
        (package / "used.py").write_text(module)
        (job := tmp_path / name / "job.py").write_text(script.format("import timechroma.used"))
        return digests.code_digest(job)

    first = digest("first", "def f(): return 1")
    assert digest("described", 'def f():\n """One."""\n return 1  # always') == first
    assert digest("changed", "def f(): return 2") != first


def test_the_peers_jobs_depend_on_no_detector_waveform_test_or_page(monkeypatch):
    read, sources = digests._read, set()
    monkeypatch.setattr(digests, "_read", lambda path, case: sources.add(path) or read(path, case))
    jobs = [
        "scenery",
        "test_music",
        "test_queries",
        "export_audio",
        "index_system",
        "search_system",
    ]
    scripts = [ROOT / f"scripts/testbed/{job}.py" for job in jobs]
    adapters = list((digests.PACKAGE / "testbed/systems/peers").glob("*.py"))
    digests.code_digest(*scripts, *adapters, ROOT / "scripts/audio/corpus.py", case="blind-2")
    modules = [str(path).partition(f"{digests.PACKAGE}/")[2] for path in sources]
    assert "testbed/sets/blind.py" in modules
    unwanted = ("detector/", "reports/", "testbed/sets/relations", "testbed/systems/entries")
    assert not [module for module in modules if module.startswith(unwanted)]


def test_the_timed_command_depends_on_the_search_and_its_classifier(monkeypatch):
    read, sources = digests._read, set()
    monkeypatch.setattr(digests, "_read", lambda path, case: sources.add(path) or read(path, case))
    digests.code_digest(digests.PACKAGE / "cli/commands.py")
    assert {"pipeline.py", "kernels.py", "score.json"} <= {path.name for path in sources}


def test_only_a_rules_own_case_of_a_shared_script_counts(tmp_path):
    def digests_of(name, field):
        script = tmp_path / f"{name}.py"
        script.write_text(f"match kind:\n case 'lab': a = 1\n case 'field': a = {field}")
        return [digests.code_digest(script, case=case) for case in ("lab", "field")]

    (lab, field), (same_lab, edited_field) = digests_of("first", 2), digests_of("edited", 3)
    assert lab == same_lab and field != edited_field
