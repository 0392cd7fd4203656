"""Figures 4 to 7 and those that go with them, drawn from robustness.csv."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from timechroma.figures import curves, style
from timechroma.figures.curves import UNCHANGED
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables

# These are columns of `scores.robustness_table`. `matches.count_matches` says what is correct.
CORRECT, SCALES = "scaled_precision_percent", "correct_scale_percent"
MATCHED = "matched_percent"
ROW_INCHES = 1.6
SIDES = {"tempo": ("Faster", "Slower"), "pitch": ("Higher", "Lower"), "speed": ("Faster", "Slower")}
HALF_TICKS = pd.Series([0.25, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 3, 4])
NARROW_INCHES = 1.6  # a narrower axis has room for only every other tick's label
# A curve that stays under the first, while all others stay over the second, is given in words.
FLOOR_PERCENT, CLEAR_PERCENT = 5, 40
WORDS_SHARE = 0.25  # of the curves' span, left free for those words


def robustness(tables: Tables, kind: str) -> Figure:
    """Plot the paper's panels of correct matches and scales, and then the points that match."""
    table = tables["robustness"][tables["robustness"]["kind"] == kind]
    table = table.fillna({CORRECT: 0})  # where nothing matched
    halves = {"": table}
    if kind in SIDES:
        sides = (table["value"] > UNCHANGED[kind], table["value"] < UNCHANGED[kind])
        halves = {title: table[side] for title, side in zip(SIDES[kind], sides, strict=True)}
    # A table that release 0.3 stored has no share of matched points.
    measures = [column for column in (CORRECT, SCALES, MATCHED) if column in table]
    panels = [(column, title) for column in measures for title in halves]
    figure, axes = style.panels(
        len(panels), columns=2 if kind in SIDES else len(measures), height=ROW_INCHES
    )
    for ax, (column, title) in zip(axes, panels, strict=True):
        _draw_close_up(ax, halves[title], kind, column, tables["config"])
        ax.set(title=title, ylabel=curves.LABELS[column])
    for left, right in zip(axes[::2], axes[1::2], strict=True) if kind in SIDES else ():
        limits = (*left.get_ylim(), *right.get_ylim())
        for ax in (left, right):
            ax.set_ylim(min(limits), max(limits))
    return style.finish(figure, axes)


def other_readings(tables: Tables) -> Figure:
    """Plot the rates per match and per point under each kind of attack.

    Curves break where there is no attack, because a song would be matched with itself there.
    """
    table, columns = tables["robustness"], ("precision_percent", "true_positive_percent")
    figure, axes = style.panels(8, columns=2, height=2.1, narrowest=1.9)
    panels = ((kind, column) for kind in style.AXIS_LABELS for column in columns)
    for ax, (kind, column) in zip(axes, panels, strict=True):
        rows = table[table["kind"] == kind]
        if kind in UNCHANGED:
            gap = rows.drop_duplicates("method").assign(value=UNCHANGED[kind])
            rows = pd.concat([rows, gap[["method", "label", "value"]]])
        curves.against_strength(ax, rows, kind, column, tables["config"])
        ax.set(ylabel=curves.LABELS[column], ylim=(0, None))
        inches = style.page_inches() / 2 - 0.5
        ax.set_xlabel(style.wrapped(ax.get_xlabel(), inches))
        if kind in UNCHANGED and inches < NARROW_INCHES:
            for label in ax.get_xticklabels()[1::2]:
                label.set_visible(False)
    return style.finish(figure, axes)


def other_attacks(tables: Tables) -> Figure:
    table = tables["robustness"]
    table = table[~table["kind"].isin([*style.AXIS_LABELS, "original"])]
    columns = [CORRECT, "true_positive_percent"]
    return curves.by_category(table.assign(category=table["attack"].map(attack_name)), columns)


def _draw_close_up(
    ax: Axes, table: pd.DataFrame, kind: str, column: str, config: pd.DataFrame
) -> None:
    """Draw curves on an axis that fits them. One at the floor is given in words, to leave room."""
    highest = table.groupby("label")[column].max()
    at_floor = highest[highest < FLOOR_PERCENT]
    if not table.loc[~table["label"].isin(at_floor.index), column].min() > CLEAR_PERCENT:
        at_floor = at_floor[:0]
    hidden = table.copy()
    hidden.loc[table["label"].isin(at_floor.index), column] = np.nan
    curves.against_strength(ax, hidden, kind, column, config, HALF_TICKS)
    low, high = ax.get_ylim()
    if len(at_floor):
        low -= WORDS_SHARE * (high - low)
        words = (
            f"{label}: under {np.floor(percent) + 1:.0f}%" for label, percent in at_floor.items()
        )
        ax.text(0.03, 0.04, "; ".join(words), transform=ax.transAxes)
    ax.set_ylim(max(low, 0), min(high, 100))
