"""Change a finished figure's font and colours, to fit it into someone else's paper."""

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

LUMINANCE = np.array([0.299, 0.587, 0.114])
COLOURED: dict[Any, tuple[str, ...]] = {
    Line2D: ("markerfacecolor", "markeredgecolor", "color"),
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
    Text: ("color",),
}


def font_settings(look: Mapping[str, Any]) -> dict[Any, Any]:
    """Return the font's settings for Matplotlib's rc_context."""
    size, font = look.get("font_size", 9), look.get("font")
    settings = {"font.size": size, "axes.titlesize": size}
    if not font:
        return settings
    try:
        font_manager.findfont(font_manager.FontProperties(family=[font]), fallback_to_default=False)
    except ValueError as error:
        raise SettingsError(f"figures.font: no font named {font!r} is installed") from error
    # DejaVu Sans has every sign that we use.
    return settings | {"font.family": [font, "DejaVu Sans"]}


def to_greys(figure: Figure) -> None:
    """Turn a figure's colours into greys. Markers and dashes still tell the curves apart."""
    for artist in figure.findobj():
        if isinstance(artist, AxesImage | QuadMesh):
            artist.set_cmap("Greys" if artist.get_cmap().name == "Greys" else "gray")
            continue
        if isinstance(artist, Text) and (box := artist.get_bbox_patch()):
            box.set_facecolor("black")
        for name in next(
            (properties for kind, properties in COLOURED.items() if isinstance(artist, kind)), ()
        ):
            colours = to_rgba_array(getattr(artist, f"get_{name}")()).copy()
            greys = np.minimum(colours[:, :3] @ LUMINANCE, 1)
            if not isinstance(artist, Patch):  # A thin line needs more ink than an area.
                greys = np.where(np.ptp(colours[:, :3], axis=1) > 0, greys**2, greys)
            colours[:, :3] = greys[:, None]
            if len(colours):
                is_many = isinstance(artist, Collection)
                getattr(artist, f"set_{name}")(colours if is_many else tuple(colours[0]))
