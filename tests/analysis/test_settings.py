import runpy
from dataclasses import asdict

from helpers import ROOT

from timechroma.detector.extraction.model import DetectorSettings, default_model
from timechroma.orchestration.planning.config import SCHEMA_FILE


def test_the_schema_takes_the_methods_defaults_from_the_dataclass():
    rewrite = runpy.run_path(str(ROOT / "tools/describe_settings.py"))["with_method_defaults"]
    text = SCHEMA_FILE.read_text(encoding="utf-8")
    edited = text.replace("default: energy", "default: log").replace("default: 8820", "default: 1")
    assert edited != text == rewrite(edited)


def test_the_detectors_defaults_are_those_of_its_stored_model():
    assert asdict(DetectorSettings()) == asdict(default_model().settings)
