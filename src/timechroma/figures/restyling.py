"""Fitting a finished figure into someone else's paper: its width, its font and its colours."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.collections import Collection, QuadMesh
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from timechroma.errors import SettingsError
from timechroma.figures import style

LUMINANCE = np.array([0.299, 0.587, 0.114])
COLOURED: dict[Any, tuple[str, ...]] = {
    Line2D: ("markerfacecolor", "markeredgecolor", "color"),
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
    Text: ("color",),
}


def font_settings(look: Mapping[str, Any]) -> dict[Any, Any]:
    """For Matplotlib's rc_context."""
    size, font = look.get("font_size", 9), look.get("font")
    settings = {"font.size": size, "axes.titlesize": size}
    if not font:
        return settings
    try:
        font_manager.findfont(font_manager.FontProperties(family=[font]), fallback_to_default=False)
    except ValueError as error:
        raise SettingsError(f"figures.font: no font named {font!r} is installed") from error
    return settings | {"font.family": [font, "DejaVu Sans"]}  # the second has every sign we use


def set_width(figure: Figure, inches: float) -> None:
    """Text keeps its size, so a narrower figure loses less of its height."""
    width, height = figure.get_size_inches()
    figure.set_size_inches(inches, height * max(inches / width, 0.9))


def fit_legend(figure: Figure) -> None:
    """Fewer columns until it fits, and more height for its further lines."""
    for columns in range(len(figure.legends[0].get_texts()) if figure.legends else 0, 0, -1):
        before = figure.legends[0].get_window_extent()
        if before.width <= figure.bbox.width:
            return
        figure.legends[0].remove()
        style.legend(figure, columns)
        grown = figure.legends[0].get_window_extent().height - before.height
        figure.set_figheight(figure.get_figheight() + grown / figure.dpi)


def to_greys(figure: Figure) -> None:
    """Markers and dashes still tell the curves apart."""
    for artist in figure.findobj():
        if isinstance(artist, AxesImage | QuadMesh):
            artist.set_cmap("Greys" if artist.get_cmap().name == "Greys" else "gray")
            continue
        if isinstance(artist, Text) and (box := artist.get_bbox_patch()):
            box.set_facecolor("black")
        for name in next((own for kind, own in COLOURED.items() if isinstance(artist, kind)), ()):
            colours = to_rgba_array(getattr(artist, f"get_{name}")()).copy()
            colours[:, :3] = np.minimum(colours[:, :3] @ LUMINANCE, 1)[:, None]
            if len(colours):
                is_many = isinstance(artist, Collection)
                getattr(artist, f"set_{name}")(colours if is_many else tuple(colours[0]))
