import matplotlib.image
import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import ROOT
from markdown_it import MarkdownIt

from timechroma.errors import SettingsError
from timechroma.figures import names
from timechroma.figures.render import DOTS_PER_INCH, render
from timechroma.orchestration.planning.config import schema_defaults
from timechroma.reports import report
from timechroma.reproduction.identification.plots import songs_found
from timechroma.reproduction.robustness.plots import robustness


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


def curves(*stems):
    kinds = {"kind": ["tempo"] * 4 + ["original"], "value": [0.5, 0.8, 1.2, 2, None]}
    rates = {f"{stem}_{end}": 50 for stem in stems for end in ("percent", "low", "high")}
    return pd.DataFrame({"method": "proposed", "label": "P", **kinds, **rates})


def test_robustness_has_the_papers_four_panels_and_two_of_matched_points():
    table = curves("scaled_precision", "correct_scale", "matched")
    figure = robustness({"robustness": table, "config": pd.DataFrame()}, "tempo")
    assert [list(ax.lines[0].get_xdata()) for ax in figure.axes] == [[1.2, 2], [0.5, 0.8]] * 3


def test_identification_is_drawn_through_the_unattacked_point():
    figure = songs_found({"identification": curves("song"), "config": pd.DataFrame()})
    assert list(figure.axes[0].lines[0].get_xdata()) == [0.5, 0.8, 1, 1.2, 2]


def test_a_figure_takes_the_look_of_someone_elses_paper(tmp_path):
    figure = yaml.safe_load((ROOT / "workflow/report/figures.yaml").read_text())["identification"]
    look = schema_defaults()["figures"] | {"width_inches": 5, "greyscale": True, "font": "serif"}
    render("a", figure, ROOT / "docs/results/tables", tmp_path, look | {"methods": ["proposed"]})
    pixels = matplotlib.image.imread(tmp_path / "a.png")
    assert pixels.shape[1] == 5 * DOTS_PER_INCH and np.ptp(pixels[..., :3], axis=2).max() == 0
    assert b"DejaVuSerif" in (tmp_path / "a.pdf").read_bytes()
    with pytest.raises(SettingsError, match="no font named 'Nonesuch'"):
        render("a", figure, ROOT / "docs/results/tables", tmp_path, look | {"font": "Nonesuch"})


def test_a_label_stays_text_in_a_report():
    table = pd.DataFrame({"Method": ["<b>*a*|[b](c) _d_"]})
    html = MarkdownIt("js-default").render(report._as_markdown(table))
    assert "<td>&lt;b&gt;*a*|[b](c) _d_</td>" in html
