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
