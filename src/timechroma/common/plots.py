"""Set the look of every plot. Colours are Okabe and Ito's, and never the only cue."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
RED, SKY, GREY = "#D55E00", "#56B4E9", "#999999"
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlepad": 8,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.markersize": 4,
    "lines.linewidth": 1.4,
    "savefig.dpi": 130,
    "text.parse_math": False,  # A title such as $x$ stays text.
    "pdf.fonttype": 42,
}


def panels(
    rows: int, columns: int, *, size: tuple[float, float] = (3.8, 2.8), **options: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure and its panels in reading order, each `size` inches."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.6), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)
