"""Draw a run's tables of grey levels with `timechroma.display`."""

from dataclasses import fields

import pandas as pd
from matplotlib.axes import Axes

from timechroma import display
from timechroma.analysis.settings import ImageSettings
from timechroma.figures.style import Tables


def image_settings(tables: Tables) -> ImageSettings:
    """Return the run's settings of the image, which say what note each row is."""
    config = tables["config"]
    keys = [field.name for field in fields(ImageSettings) if f"method.{field.name}" in config]
    values = {key: config[f"method.{key}"].tolist()[0] for key in keys}
    values["pixel"] = "magnitude"  # The tables' grey levels are square roots already.
    return ImageSettings(**values)


def draw_image(ax: Axes, table: pd.DataFrame, settings: ImageSettings) -> None:
    """Draw a table that has a row for each `time`, and a column row_K for the image's row K."""
    greys, hop = table.filter(like="row_").to_numpy(), table["time"].diff().mean()
    display.image(greys, settings, ax=ax, frame_seconds=hop, vmax=greys.max())
