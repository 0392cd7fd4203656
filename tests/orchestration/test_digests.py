"""Which edits change the digest of a job's code."""

import pytest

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


def test_only_a_rules_own_case_of_a_shared_script_counts(tmp_path):
    def digests_of(name, field):
        script = tmp_path / f"{name}.py"
        script.write_text(f"match kind:\n case 'lab': a = 1\n case 'field': a = {field}")
        return [digests.code_digest(script, case=case) for case in ("lab", "field")]

    (lab, field), (same_lab, edited_field) = digests_of("first", 2), digests_of("edited", 3)
    assert lab == same_lab and field != edited_field
