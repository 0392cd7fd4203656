"""These tests check that the measures tell a copy from another take of the same notes."""

import numpy as np
import pytest
from helpers import analysed, song, take
from hypothesis import given, settings
from hypothesis import strategies as st

from timechroma.detector.extraction.features import song_features
from timechroma.detector.extraction.model import default_model
from timechroma.detector.search.measures import means
from timechroma.detector.search.pipeline import Search, windows
from timechroma.detector.search.score import default_classifier
from timechroma.detector.storage.memory import in_memory


def library_of(samples):
    model = default_model()
    return in_memory({"a": song_features([analysed(samples)], model)}, model)


def measures_of(samples, library):
    window = next(windows([analysed(samples)], library.model))
    return max(Search().measured(window, library), key=lambda pair: pair[0].evidence)[1]


@pytest.mark.parametrize("notes", range(3))
def test_another_take_beats_differently_and_scores_far_lower(notes):
    library, other_music = library_of(take(notes, 0)), take(notes + 9, 9) / 2
    mixes = [take(notes, phases) + other_music for phases in (0, 1)]
    stem, replayed = (measures_of(mix, library) for mix in mixes)
    for name in ("swelling", "fewest_summits", "exact_steps", "close_steps"):
        assert stem[name] > 2 * replayed[name], name
    copy, other = (default_classifier().odds(measures, 0).copy for measures in (stem, replayed))
    assert copy > max(other, 0) + 6


def test_a_song_explains_its_own_maxima_and_not_those_of_another():
    library, mix = library_of(song(0)), song(0) / song(0).std() + 2 * song(1) / song(1).std()
    alone, mixed = (measures_of(samples, library) for samples in (song(0), mix))
    assert alone["strongest_explained"] > 0.9 > 0.5 > mixed["strongest_explained"]


@settings(derandomize=True)
@given(
    st.lists(st.floats(-1e3, 1e3), min_size=1, max_size=9).map(np.array), st.sampled_from([0, 1])
)
def test_a_summary_keeps_its_bounds_however_few_values_it_gets(values, weight):
    assert abs(means.weighted_mean(values, np.full(len(values), weight))) <= np.abs(values).max()
    assert abs(means.over_scatter(values)) <= np.arcsinh(len(values) ** 0.5 / 2)
    assert -1 <= means.correlation(values, -values) <= 0
