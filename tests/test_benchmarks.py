"""These tests cover the distractors and the tables of the benchmark."""

import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, analysed, song

from timechroma import ToolError
from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.model import default_model

sys.path.insert(0, str(ROOT))
from benchmarks import distractors, scale, timing


def test_distractors_are_well_formed_and_repeatable():
    model = default_model()
    maker = distractors.DistractorMaker([song_features([analysed(song(0))], model)], model)
    one, again, other = maker.song(0), maker.song(0), maker.song(1)
    assert np.array_equal(one.codes, again.codes) and one.seconds != other.seconds
    assert not np.array_equal(one.codes, other.codes)
    for places in (one.places, one.peaks):
        assert (np.diff(places.astype(int)) >= 0).all() and (places % 1024 < 416).all()


def test_efforts_are_compared_on_the_same_clips():
    clips = pd.DataFrame(
        [("a", "normal", False), ("b", "normal", True), ("a", "thorough", True)],
        columns=["clip", "effort", "found"],
    ).assign(kind="found", song="x", hours=18, false=False, false_made=False, core_seconds=1.0)
    found_percent = scale.accuracy_table(clips.assign(unrelated=False)).set_index(
        ["kind", "effort"]
    )["found_percent"]
    assert found_percent.to_dict() == {
        ("field", "normal"): 50,
        ("sample", "normal"): 0,
        ("sample", "thorough"): 100,
    }


def test_a_command_that_fails_is_not_timed():
    failing = [sys.executable, "-c", "raise SystemExit('no such codec')"]
    with pytest.raises(ToolError, match="no such codec"):
        timing.run_quietly(*failing)
    with pytest.raises(ToolError, match="no such codec"):
        timing.each_file(lambda file: failing, ["a", "b"], 1)
