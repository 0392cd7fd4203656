"""A sweep's figures."""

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
COSTS = list(LINES.values())[-1]
FREE_RUNNING: dict = {"linestyle": ":", "marker": "", "linewidth": 1.2}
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
            rows, look = rows.assign(x=rows[key].map(values.index)), style.look(2 * line + number)
            judged, free = (rows[~rows["role"].isin([own, "control"])] for own in ("free", "held"))
            _draw(ax, judged, key, look | {"label": MEASURES[measure]})
            if any(_changed(point) == {key} for point in free.query("role == 'free'")["point"]):
                _draw(ax, free.assign(gain_low=np.nan, gain_high=np.nan), key, look | FREE_RUNNING)
                ax.plot([], [], color="black", label="Points per second not held", **FREE_RUNNING)
            if measure not in COSTS:
                seeds = rows.query("role == 'control'")
                ax.plot(
                    seeds["x"] + 0.15 * (2 * number - 1), seeds["gain"], "_", color=look["color"]
                )
        ax.set_xticks(range(len(values)), [str(value).removesuffix(".0") for value in values])
        ax.set(xlabel=setting_name(key), ylabel=label, xlim=(-0.4, len(values) - 0.6))
        ax.label_outer()
    if (table["role"] == "control").any():
        axes[0].plot([], [], "_", color="black", label="The base with other seeds")
    style.legend(figure, 5)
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
        ax.hlines(names, rows["gain_low"], rows["gain_high"], plots.BLUE)
        ax.plot(rows["gain"], names, "o", color=plots.BLUE)
        ax.set(title=MEASURES[measure], xlabel="Points gained over the base")
    axes[0].invert_yaxis()
    return figure


def _paired(table: pd.DataFrame) -> pd.DataFrame:
    """Tables of earlier releases have no controls, and those of the first no intervals either."""
    if "difference" not in table:
        first = table.sort_values("point", key=lambda points: points != "base")
        difference = table["value"] - table["measure"].map(
            first.groupby("measure")["value"].first()
        )
        table = table.assign(difference=difference, difference_low=np.nan, difference_high=np.nan)
    if "gain" not in table:
        gains = {f"gain{end}": table[f"difference{end}"] for end in ("", "_low", "_high")}
        table = table.assign(**gains, role="setting")
    return table


def _changed(point: str) -> set[str]:
    return {part.partition("=")[0] for part in point.split(",")} - {"base", "held"}


def _draw(ax: Axes, rows: pd.DataFrame, key: str, look: dict) -> None:
    """A line through the points where only `key` is changed, and dots for a grid's others."""
    is_cost = rows["measure"].isin(COSTS).any()
    rows = rows.assign(
        y=rows["value"] / (rows["value"] - rows["difference"]) if is_cost else rows["gain"]
    )
    changed = [_changed(point) for point in rows["point"]]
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
    if not is_cost:
        ax.vlines(alone["x"], alone["gain_low"], alone["gain_high"], look["color"])
