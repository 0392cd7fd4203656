import pandas as pd
import pytest
from markdown_it import MarkdownIt

from timechroma.figures import names, rates, report, sweeps


@pytest.mark.parametrize(
    ("attack", "name"),
    [
        ("tempo_1.2+pitch_-2", "Tempo × 1.2, pitch −2 semitones"),
        ("original", "Original"),
        ("my_own_0.5", "My own 0.5"),
    ],
)
def test_attacks_get_readable_names(attack, name):
    assert names.attack_name(attack) == name


def test_a_setting_beats_the_base_only_with_a_gain_and_no_loss():
    bounds = {
        "better": [(1, 3), (-1, 1), (-1, 1)],
        "traded": [(1, 3), (1, 3), (-40, -25)],
        "level": [(-1, 1), (-1, 1), (0, 0)],
        "worse": [(-1, 1), (-3, -1), (-1, 1)],
    }
    table = pd.DataFrame(
        {"point": point, "measure": measure, "difference_low": low, "difference_high": high}
        for point, own in bounds.items()
        for measure, (low, high) in zip(sweeps.DECIDING, own, strict=True)
    )
    assert sweeps.findings(table) == {point: [point] for point in bounds}


def test_no_curve_passes_where_a_song_is_matched_with_itself():
    table = pd.DataFrame(
        {
            "method": "proposed",
            "label": "P",
            "kind": ["tempo"] * 4 + ["original"],
            "value": [0.5, 0.8, 1.2, 2, None],
        }
    )
    for stem in ("precision", "true_positive", "correct_scale"):
        table[[f"{stem}_percent", f"{stem}_low", f"{stem}_high"]] = 50
    figure = rates.robustness({"robustness": table, "config": pd.DataFrame()}, "tempo")
    assert [list(line.get_xdata()) for line in figure.axes[0].lines] == [[0.5, 0.8], [1.2, 2]]


def test_a_label_stays_text_in_a_report():
    table = pd.DataFrame({"Method": ["<b>*a*|[b](c) _d_"]})
    html = MarkdownIt("js-default").render(report._as_markdown(table))
    assert "<td>&lt;b&gt;*a*|[b](c) _d_</td>" in html
