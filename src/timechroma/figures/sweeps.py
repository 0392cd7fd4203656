"""A sweep's figures, and what it found in words."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from timechroma.analysis.settings import SYMBOLS, Settings
from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import MEASURES, point_name, setting_name
from timechroma.figures.style import Tables

LINES = {
    "Robustness\n(points gained)": ("true_positive_percent", "precision_percent"),
    "Discrimination\n(points gained)": ("nearest_percent", "identification_percent"),
    "Cost\n(× the base's)": ("core_seconds_per_hour", "points_per_second"),
}
# Rates per point can rise as points get fewer, while songs are lost. So identification counts too.
DECIDING = ("true_positive_percent", "nearest_percent", "identification_percent")
BEST_SHOWN = 12


def sweep(tables: Tables) -> Figure:
    table = _paired(tables["sweep"])
    keys = list(table.columns[1 : table.columns.get_loc("measure")]) or ["point"]
    figure, axes = plots.panels(
        len(LINES), len(keys), size=(max(2.0, 7.5 / len(keys)), 2), sharey="row", sharex="col"
    )
    for ax, ((line, (label, measures)), key) in zip(
        axes, product(enumerate(LINES.items()), keys), strict=True
    ):
        name = SYMBOLS.get(key, key)
        base = tables["config"].get(f"method.{name}", ["base"])[0]
        values = sorted({*table[key], base})
        is_papers = base == getattr(Settings(), name, None)
        mark = "The paper's value" if is_papers else "The base value"
        ax.axvline(values.index(base), color="#dddddd", linewidth=7, zorder=0, label=mark)
        for number, measure in enumerate(measures):
            rows = table[table["measure"] == measure]
            _draw(
                ax,
                rows.assign(x=rows[key].map(values.index)),
                key,
                {**style.look(2 * line + number), "label": MEASURES[measure]},
            )
        ax.set_xticks(range(len(values)), [str(value).removesuffix(".0") for value in values])
        ax.set(xlabel=setting_name(key), ylabel=label, xlim=(-0.4, len(values) - 0.6))
        ax.label_outer()
    style.legend(figure)
    return figure


def ranking(tables: Tables) -> Figure:
    order, table = tables["sweep_ranking"]["point"][:BEST_SHOWN], _paired(tables["sweep"])
    shown = [
        measure
        for measures in list(LINES.values())[:2]
        for measure in measures
        if measure in set(table["measure"])
    ]
    figure, axes = plots.panels(1, len(shown), size=(2.5, 0.8 + 0.24 * len(order)), sharey=True)
    for ax, measure in zip(axes, shown, strict=True):
        rows = table.set_index(["measure", "point"]).loc[measure].loc[order]
        names = [point_name(point) for point in rows.index]
        ax.axvline(0, color=plots.GREY, linewidth=0.8)
        ax.hlines(names, rows["difference_low"], rows["difference_high"], plots.BLUE)
        ax.plot(rows["difference"], names, "o", color=plots.BLUE)
        ax.set(title=MEASURES[measure], xlabel="Points gained over the base")
    axes[0].invert_yaxis()
    return figure


def findings(table: pd.DataFrame) -> dict[str, list[str]]:
    """The points by what their paired intervals show in the deciding measures."""
    groups: dict[str, list[str]] = {"better": [], "traded": [], "level": [], "worse": []}
    for point, rows in table[table["measure"].isin(DECIDING) & (table["point"] != "base")].groupby(
        "point", sort=False
    ):
        gains, loses = (rows["difference_low"] > 0).any(), (rows["difference_high"] < 0).any()
        groups[[["level", "worse"], ["better", "traded"]][int(gains)][int(loses)]].append(point)
    return groups


def _paired(table: pd.DataFrame) -> pd.DataFrame:
    """Tables of release 0.1 have no differences, so those get ones without intervals."""
    if "difference" in table:
        return table
    base = (
        table.sort_values("point", key=lambda points: points != "base")
        .groupby("measure")["value"]
        .first()
    )
    difference = table["value"] - table["measure"].map(base)
    return table.assign(difference=difference, difference_low=np.nan, difference_high=np.nan)


def _draw(ax: Axes, rows: pd.DataFrame, key: str, look: dict) -> None:
    """A line through the points where only `key` is changed, and dots for a grid's others."""
    is_cost = rows["measure"].isin(list(LINES.values())[-1]).any()
    rows = rows.assign(
        y=rows["value"] / (rows["value"] - rows["difference"]) if is_cost else rows["difference"]
    )
    changed = [
        {part.partition("=")[0] for part in point.split(",")} - {"base"} for point in rows["point"]
    ]
    alone = rows.loc[[keys <= {key} for keys in changed]].sort_values("x")
    mixed = rows.loc[[len(keys) > 1 for keys in changed]]
    ax.plot(
        mixed["x"] + np.linspace(-0.15, 0.15, len(mixed)),
        mixed["y"],
        ".",
        color=look["color"],
        alpha=0.4,
    )
    ax.plot(alone["x"], alone["y"], **look)
    ax.vlines(alone["x"], alone["difference_low"], alone["difference_high"], look["color"])
