"""The figures share these panels that fit the page, curves, heat maps and methods' styles."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from timechroma.common.plots import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY
from timechroma.figures.names import value_name

Tables = Mapping[str, pd.DataFrame]  # `config` is one row, with a column for each dotted key.

COLOURS = (BLUE, ORANGE, GREEN, PINK, "black", RED, SKY, GREY)
MARKERS = "os^vDPX*"
DASHES = ("-", "--", ":", "-.", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)), (0, (2, 2)))
METHOD_ORDER = ("proposed", "audiosift", "shazam", "old_proposed", "detector")
# The other forms of a method are keyed by the end of their names.
FORMS = {
    "tuned": {"linestyle": DASHES[2], "markerfacecolor": "white", "linewidth": 1.1},
    "orders": {"linestyle": DASHES[6], "marker": "x", "linewidth": 1.1},
    "unit": {"linestyle": DASHES[7], "marker": "+", "linewidth": 1.1},
}
AXIS_LABELS = {
    "tempo": "Tempo (× original)",
    "pitch": "Pitch shift (semitones)",
    "speed": "Speed (× original)",
    "noise": "Signal-to-noise ratio (dB)",
}
USUAL_POINTS = 9  # Sizes in inches are given for type of this size.
LETTER_WIDTH = 0.56  # An average letter's width is this share of the type's size.


def page_inches() -> float:
    """Return the width that `render` asks for."""
    return float(rcParams["figure.figsize"][0])


def panels(
    count: int, *, columns: int, height: float, narrowest: float = 2.2, **options: Any
) -> tuple[Figure, list[Axes]]:
    """Make panels in reading order, each `height` inches high, on a figure as wide as the page.

    There are fewer than `columns` side by side where each would be under `narrowest` inches.
    """
    scale = rcParams["font.size"] / USUAL_POINTS
    columns = max(1, min(columns, count, int(page_inches() / (narrowest * scale))))
    rows = -(-count // columns)
    figure = Figure(figsize=(page_inches(), scale * height * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def wrapped(text: str, inches: float, font_size: float | None = None) -> str:
    letters = inches * 72 / (LETTER_WIDTH * (font_size or rcParams["font.size"]))
    return textwrap.fill(text, max(1, int(letters)), break_long_words=False)


def letter(axes: Sequence[Axes], *, margin: float = 0.7) -> None:
    """Letter the titles, and wrap each to its panel. `margin` is the inches that labels take."""
    for ax, name in zip(axes, ascii_lowercase, strict=False):
        columns = grid.ncols if (grid := ax.get_gridspec()) else 1
        title = f"({name}) {ax.get_title('left')}"
        ax.set_title(wrapped(title, (page_inches() - margin) / columns))


def label_left(axes: Sequence[Axes], label: str) -> None:
    """Give a y label to each row of panels that share their y axis."""
    for ax in axes:
        if (place := ax.get_subplotspec()) and place.is_first_col():
            ax.set_ylabel(label)


def look(index: int) -> dict[str, Any]:
    """Return a colour, and a marker and dashes that tell curves apart without it."""
    index %= len(COLOURS)
    return {"color": COLOURS[index], "marker": MARKERS[index], "linestyle": DASHES[index]}


def form_of(method: str) -> tuple[str, str]:
    """Split a name into its built-in method and its form. Any other name has the form ""."""
    stem, _, form = method.rpartition("_")
    return (stem, form) if stem in METHOD_ORDER and form in FORMS else (method, "")


def method_looks(table: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Return each method's look, which is the same in every figure. Its forms keep its colour."""
    labels = dict(zip(table["method"], table["label"], strict=True))
    forms = {name: form_of(name) for name in labels}
    stems = [stem for stem, _ in forms.values()]
    # A newcomer takes the look of a method that is not in this figure, before one is used twice.
    free = [
        n for n in range(len(COLOURS)) if n >= len(METHOD_ORDER) or METHOD_ORDER[n] not in stems
    ]
    others = dict.fromkeys(stem for stem in stems if stem not in METHOD_ORDER)
    places = dict(zip(others, cycle(sorted(free, key=lambda n: n < len(METHOD_ORDER)))))
    places |= {stem: place for place, stem in enumerate(METHOD_ORDER)}
    return {
        name: {**look(places[stem]), "label": labels[name], **FORMS.get(form, {})}
        for name, (stem, form) in forms.items()
    }


def curve(ax: Axes, table: pd.DataFrame, x: str, y: str, **style: Any) -> None:
    """Plot column `y` against `x`, with 95% intervals as bars. A missing value leaves a gap."""
    table = table.sort_values(x)
    if table[y].notna().any():
        stem = y.rpartition("_")[0]
        ax.plot(table[x], table[y], clip_on=False, **style)
        ax.vlines(table[x], table[f"{stem}_low"], table[f"{stem}_high"], style["color"], lw=0.8)


def gains(ax: Axes, names: Any, gain: pd.Series, low: pd.Series, high: pd.Series) -> None:
    """Draw a dot and its interval for each name, about a line at no gain."""
    ax.axvline(0, color=GREY, linewidth=1)
    ax.plot(gain, names, "o", color=BLUE)
    ax.hlines(range(len(gain)), low, high, BLUE)
    ax.set_xlabel("Points gained")


def heat_map(
    ax: Axes, grid: pd.DataFrame, texts: pd.DataFrame, vmin: float, vmax: float
) -> AxesImage:
    """Draw cells from dark to light, each with its text. The first row of `grid` is lowest."""
    image = ax.imshow(grid, "cividis", vmin=vmin, vmax=vmax, origin="lower", aspect="auto")
    for (y, x), value in np.ndenumerate(grid):
        colour = "black" if value > (vmin + vmax) / 2 else "white"
        ax.text(x, y, texts.iloc[y, x], ha="center", va="center", color=colour, fontsize="small")
    for set_ticks, values in ((ax.set_xticks, grid.columns), (ax.set_yticks, grid.index)):
        set_ticks(range(len(values)), [value_name(value) for value in values])
    ax.grid(False)
    return image


def mark_cell(ax: Axes, grid: pd.DataFrame, x: object, y: object, label: str) -> None:
    """Frame a cell of a heat map, if it has one for these values."""
    if x in grid.columns and y in grid.index:
        corner = (list(grid.columns).index(x) - 0.5, list(grid.index).index(y) - 0.5)
        frame = Rectangle(corner, 1, 1, fill=False, color=RED, lw=1.5, label=label, clip_on=False)
        frame.set_path_effects([withStroke(linewidth=3.5, foreground="white")])
        ax.add_patch(frame)


def lanes(ax: Axes, count: int, first: int = 0) -> None:
    """Draw grid lines between the y ticks, and not through them."""
    ax.set_yticks(np.arange(first, first + count) + 0.5, minor=True)
    ax.grid(False, axis="y")
    ax.grid(True, axis="y", which="minor")
    ax.tick_params(axis="y", which="both", length=0)


def grey_image(ax: Axes, table: pd.DataFrame) -> None:
    """Draw an image from a table with a row for each time, and a column row_N for each pitch."""
    pixels = table.filter(like="row_").to_numpy().T
    extent = (0, table["time"].max(), -0.5, len(pixels) - 0.5)
    ax.imshow(pixels, "Greys", origin="lower", aspect="auto", extent=extent)
    ax.set(xlim=extent[:2], ylim=extent[2:])
    ax.grid(False)


def ticks_at(ax: Axes, values: pd.Series, *, log: bool = False, max_ticks: int = 10) -> None:
    """Put the x ticks on the values that were measured."""
    ticks = np.unique(values.dropna())
    ticks = ticks[:: max(1, -(-len(ticks) // max_ticks))]
    if log and len(ticks):
        ax.set_xscale("log")
        ax.minorticks_off()
    ax.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])


def legend(figure: Figure) -> None:
    """Put a legend above all panels, in as many columns as fit. The figure grows by its height."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    for columns in range(len(entries), 0, -1):
        drawn = figure.legend(
            entries.values(),
            entries,
            loc="outside upper center",
            ncols=columns,
            handlelength=2.6,
            columnspacing=1.2,
        )
        size = drawn.get_window_extent()
        if size.width <= figure.bbox.width or columns == 1:
            figure.set_figheight(figure.get_figheight() + size.height / figure.dpi)
            return
        drawn.remove()


def finish(figure: Figure, axes: Sequence[Axes], *, margin: float = 0.7) -> Figure:
    """Letter the panels if there are several, and add the legend."""
    if len(axes) > 1:
        letter(axes, margin=margin)
    legend(figure)
    return figure
