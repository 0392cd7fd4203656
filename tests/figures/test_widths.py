"""Every published figure, in one column of a journal."""

from itertools import combinations

import pytest
import yaml
from helpers import ROOT
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from timechroma.figures.render import drawing
from timechroma.orchestration.planning.config import schema_defaults

pytestmark = pytest.mark.slow

FIGURES = yaml.safe_load((ROOT / "workflow/report/figures.yaml").read_text())
PUBLISHED = sorted((ROOT / "docs/results").glob("**/figures/*.png"))
NARROW = schema_defaults()["figures"] | {"width_inches": 3.5, "font_size": 8, "greyscale": True}


@pytest.mark.parametrize("path", PUBLISHED, ids=lambda path: f"{path.parts[-3]}/{path.stem}")
def test_no_text_overprints_or_leaves_the_figure(path, monkeypatch):
    boxes, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            boxes[text] = text.get_window_extent(renderer).padded(-1)

    with drawing(FIGURES[path.stem], path.parents[1] / "tables", NARROW) as (figure, _):
        monkeypatch.setattr(Text, "draw", record)
        FigureCanvasAgg(figure).draw()
    assert len(boxes) > 5 and figure.get_figheight() < 10
    inside = figure.bbox.contains
    assert [t for t, box in boxes.items() if not (inside(*box.min) and inside(*box.max))] == []
    assert [(a, b) for a, b in combinations(boxes, 2) if boxes[a].overlaps(boxes[b])] == []
    for ax in figure.axes:  # a curve is told from the others without colour
        looks = {
            curve.get_label(): (
                curve.get_marker(),
                curve.get_linestyle(),
                round(curve.get_linewidth()),
            )
            for curve in ax.lines
            if curve.get_label()[0] != "_"
        }
        assert len(set(looks.values())) == len(looks)
