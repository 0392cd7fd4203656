import librosa
import numpy as np
import pytest
from helpers import song, tone
from matplotlib.figure import Figure

import timechroma
from timechroma import Settings, SettingsError, display, make_fingerprints, row_to_hz, time_chroma


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize("settings", [Settings(), Settings(m=36, f0=55, n=5, l_o=0.5)])
def test_a_tone_is_drawn_at_its_time_and_its_note(ax, settings):
    samples = np.concatenate([np.zeros(2 * 8820, np.float32), tone(440, 1)])
    image = time_chroma(samples, settings, sample_rate=8820)
    assert display.image(image, ax=ax).get_extent()[1] == pytest.approx(3, abs=0.05)
    candidates = timechroma.find_candidates(image, settings)
    rows = display.points(candidates, ax=ax).get_ydata()
    assert "A4" in map(ax.yaxis.get_major_formatter(), rows)
    for limits in ((0, settings.rows), (100, 120)):
        ax.set_ylim(limits)
        hertz = row_to_hz(ax.get_yticks(), settings)
        names = [label.get_text() for label in ax.get_yticklabels()]
        assert len(names) > 2 and librosa.note_to_hz(names) == pytest.approx(hertz)


def test_silence_is_drawn_and_a_wrong_image_is_refused(ax):
    image = time_chroma(np.zeros(8820), sample_rate=8820)
    assert display.image(image, ax=ax).get_clim() == (0, 1)
    with pytest.raises(SettingsError, match="transposed"):
        display.image(image.T, ax=ax)
    with pytest.raises(SettingsError, match="lowest_hz"):
        display.image(image, Settings(f0=55), ax=ax)


@pytest.mark.parametrize("orders", ["from_0", "from_1"])
def test_each_pattern_gets_a_panel(ax, orders):
    settings = Settings(dct_orders=orders, patterns=3, time_coefficients=8)
    image = time_chroma(song(0)[:200_000], settings, sample_rate=22050)
    dictionary = timechroma.learn_dictionary([image], settings)
    assert len({drawn.axes for drawn in display.patterns(dictionary, ax=ax)}) == 3
    axes = Figure().subplots(2, 2)
    assert [drawn.axes for drawn in display.patterns(dictionary, ax=axes)] == list(axes.flat)[:3]
    with pytest.raises(SettingsError, match="too few"):
        display.patterns(dictionary, ax=axes[0])


def test_a_pattern_has_time_along_x(ax):
    (drawn,) = display.patterns(np.eye(143)[[11]], ax=ax)  # This has order 1 in time only.
    assert np.ptp(drawn.get_array(), axis=0).max() < 1e-6 < np.ptp(drawn.get_array()[0])


@pytest.mark.parametrize(("by", "place"), [("time", [3, 2]), ("pitch", [30, 20])])
def test_a_match_has_the_query_along_x(ax, by, place):
    reference = make_fingerprints(time=[1, 2], row=[10, 20], vector=np.eye(2))
    query = make_fingerprints(time=[3], row=[30], vector=np.eye(2)[1:])
    pairs = timechroma.match(reference, query)
    markers = display.matches(reference, query, pairs, ax=ax, by=by, c="red")
    assert markers.get_xydata().tolist() == [place]
    with pytest.raises(SettingsError, match="in the order"):
        display.matches(query, reference, pairs, ax=ax, by=by)
