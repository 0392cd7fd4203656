"""A sweep's figures. One caption serves every form of a figure, so legends explain the marks."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from timechroma.analysis.settings import SYMBOLS, Settings
from timechroma.figures import style
from timechroma.figures.names import MEASURES, setting_name, value_name, variant_name
from timechroma.figures.style import Tables

IDENTIFIED = "identification_percent"
SHOWN = (IDENTIFIED, "true_positive_percent", "nearest_percent")
COSTS = ("operations_per_second", "points_per_second")
HELD_LOOK: dict = {
    "linestyle": "",
    "marker": "o",
    "markerfacecolor": "white",
    "color": style.COLOURS[0],
}
BEST_SHOWN = 12
NAME_INCHES = 1.9  # A longer name of a variant is wrapped.
# A heat map's colours reach at least this far from the base, so that a small step looks small.
MIN_GAIN_SPAN, MIN_COST_SPAN = 5, np.log(1.5)


def sweep(tables: Tables) -> Figure:
    """Draw a panel for each setting, or heat maps if two of them make a grid.

    A single variant makes no curve, so it is drawn beside its controls.
    """
    table = tables["sweep"]
    table = table[table["role"] != "control"]
    if table["point"].nunique() == 1:
        return _gains(tables["sweep"], list(tables["sweep"]["point"].unique()))
    keys = list(table.columns[1 : table.columns.get_loc("measure")])
    bases = {
        key: tables["config"].get(f"method.{SYMBOLS.get(key, key)}", [None])[0] for key in keys
    }
    is_papers = all(getattr(Settings(), SYMBOLS.get(k, k)) == base for k, base in bases.items())
    mark = "The paper's setting" if is_papers else "The base setting"
    varied = [key for key in keys if table[key].nunique() > 1]
    if len(varied) == 2 and any(len(_changed(variant)) == 2 for variant in table["point"]):
        return _heat_maps(table[table["role"] != "held"], {key: bases[key] for key in varied}, mark)
    figure, axes = style.panels(max(len(keys), 1), columns=3, height=1.9)
    for ax, key in zip(axes, keys, strict=False):
        _draw(ax, table, key, bases[key], mark)
    _explain_bars(axes[-1], table, "|")
    return style.finish(figure, axes)


def ranking(tables: Tables) -> Figure:
    return _gains(tables["sweep"], list(tables["sweep_ranking"]["point"][:BEST_SHOWN]))


def _gains(table: pd.DataFrame, order: list[str]) -> Figure:
    """Draw a panel for each measure, with a row for each of these variants."""
    names = [_wrapped_name(variant) for variant in order]
    lines = max(name.count("\n") + 1 for name in names)
    height = 0.9 + (0.07 + 0.1 * lines) * len(order)
    figure, axes = style.panels(len(SHOWN), columns=3, height=height, sharey=True)
    for ax, measure in zip(axes, SHOWN, strict=True):
        rows = table.set_index(["measure", "point"]).loc[measure].loc[order]
        style.gains(ax, names, rows["gain"], rows["gain_low"], rows["gain_high"])
        ax.set_title(MEASURES[measure])
    axes[0].set_ylim(len(order) - 0.4, -0.6)
    _explain_bars(axes[-1], table, "_")
    return style.finish(figure, axes, margin=NAME_INCHES)


def _wrapped_name(variant: str) -> str:
    """Give each change a line of its own, if the name is too long for one."""
    name = variant_name(variant)
    return name.replace(", ", ",\n") if "\n" in style.wrapped(name, NAME_INCHES) else name


def _explain_bars(ax: Axes, table: pd.DataFrame, marker: str) -> None:
    if table.loc[table["measure"].isin(SHOWN), "gain_low"].notna().any():
        label = "95% interval, for all settings at once"
        ax.plot([], [], marker, color=style.COLOURS[0], markersize=10, label=label)


def _changed(variant: str) -> set[str]:
    """Return the settings that a variant's name changes."""
    return {part.partition("=")[0] for part in variant.split(",")} - {"base", "held"}


def _draw(ax: Axes, table: pd.DataFrame, key: str, base: Any, mark: str) -> None:
    """Draw curves through the variants that change only `key`, and dots for a grid's others."""
    values = sorted({*table[key], base} - {None})
    if base is not None:
        ax.axvline(values.index(base), color="#dddddd", linewidth=9, zorder=0, label=mark)
    changed = table["point"].map(_changed)
    table = table.assign(x=table[key].map(values.index))
    alone, mixed = table[changed.map({key}.issuperset)], table[changed.map(len) > 1]
    for number, measure in enumerate(SHOWN):
        rows = alone[(alone["measure"] == measure) & (alone["role"] != "held")].sort_values("x")
        look, x = style.look(number), rows["x"] + 0.08 * (number - 1)
        ax.plot(x, rows["gain"], label=MEASURES[measure], **look)
        ax.vlines(x, rows["gain_low"], rows["gain_high"], look["color"], lw=0.8)
    if len(held_rows := alone[(alone["measure"] == IDENTIFIED) & (alone["role"] == "held")]):
        ax.plot(
            held_rows["x"] - 0.25,
            held_rows["gain"],
            label="Songs identified, points held",
            **HELD_LOOK,
        )
    if len(others := mixed[mixed["measure"] == IDENTIFIED]):
        x = others["x"] + np.linspace(-0.15, 0.15, len(others))
        ax.plot(x, others["gain"], ".", color="grey", label="Songs identified, rest of the grid")
    ax.set_xticks(range(len(values)), map(value_name, values))
    ax.set(xlabel=setting_name(key), ylabel="Points gained", xlim=(-0.5, len(values) - 0.5))


def _heat_maps(table: pd.DataFrame, bases: dict[str, object], mark: str) -> Figure:
    (x, base_x), (y, base_y) = bases.items()
    shown = (*SHOWN[:2], *COSTS)
    height = 1 + 0.25 * table[y].nunique()
    figure, axes = style.panels(len(shown), columns=2, height=height, narrowest=2.8)
    for ax, measure in zip(axes, shown, strict=True):
        rows = table[table["measure"] == measure]
        if measure in COSTS:
            factor = rows["value"] / (rows["value"] - rows["difference"])
            text, unit = factor.map("× {:.2f}".format), "over the base's"
            value, span = -np.log(factor), MIN_COST_SPAN
        else:
            value, span, unit = rows["gain"], MIN_GAIN_SPAN, "points gained"
            is_sure = (rows["gain_low"] > 0) | (rows["gain_high"] < 0)
            text = value.map("{:+z.1f}".format).str.replace("-", "−") + np.where(is_sure, "*", "")
        cells = rows.assign(value=value, text=text)
        grid, texts = (
            cells.pivot(index=y, columns=x, values=column) for column in ("value", "text")
        )
        limit = max(span, value.abs().max())
        style.heat_map(ax, grid, texts.fillna(""), -limit, limit)
        style.mark_cell(ax, grid, base_x, base_y, mark)
        ax.set(title=f"{MEASURES[measure]}, {unit}", xlabel=setting_name(x))
        ax.set_ylabel(style.wrapped(setting_name(y), height - 0.6))
    axes[-1].plot(
        [], [], "s", color=colormaps["cividis"](1.0), label="Lighter: more gain, less cost"
    )
    if any(text.get_text().endswith("*") for ax in axes for text in ax.texts):
        label = "The 95% interval leaves out 0"
        axes[-1].plot([], [], linestyle="", marker=(5, 2), color="black", label=label)
    return style.finish(figure, axes)
