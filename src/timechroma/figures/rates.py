"""Rates against an attack's strength: figures 4 to 7 and 10 to 12, and those that go with them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from timechroma.figures import style
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables

CORRECT, SCALES = "scaled_precision_percent", "correct_scale_percent"
LABELS = {
    CORRECT: "Correct matches (%)",
    SCALES: "Right scales (%)",
    "precision_percent": "Matches in place (%)",
    "true_positive_percent": "Points in place (%)",
    "song_percent": "Song identified (%)",
    "tempo_percent": "Tempo right (%)",
    "pitch_percent": "Pitch right (%)",
    "position_percent": "Placed in the song to 1 s (%)",
    "precision": "Precision (%)",
    "recall": "Recall (%)",
    "f1": "F1 (%)",
}
UNCHANGED = {"tempo": 1, "pitch": 0, "speed": 1}
SIDES = {"tempo": ("Faster", "Slower"), "pitch": ("Higher", "Lower"), "speed": ("Faster", "Slower")}
FACTOR_TICKS = pd.Series([0.25, 0.4, 0.6, 0.75, 1, 1.33, 1.7, 2.5, 4])
HALF_TICKS = pd.Series([0.25, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.4, 1.6, 1.8, 2, 3, 4])
NARROW_INCHES = 1.6  # a narrower axis has room for only every other tick's label
PANEL_INCHES = 1.9
# A curve that stays under the first, while all others stay over the second, is given in words.
FLOOR_PERCENT, CLEAR_PERCENT = 5, 40
WORDS_SHARE = 0.25  # of the curves' span, left free for those words


def robustness(tables: Tables, kind: str) -> Figure:
    """As the paper lays it out: the matches and then the scales, with a panel each way."""
    table = tables["robustness"][tables["robustness"]["kind"] == kind]
    table = table.fillna({_correct(table): 0})  # where nothing matched
    halves = {"": table}
    if kind in SIDES:
        sides = (table["value"] > UNCHANGED[kind], table["value"] < UNCHANGED[kind])
        halves = {title: table[side] for title, side in zip(SIDES[kind], sides, strict=True)}
    figure, axes = style.panels(2 * len(halves), columns=2, height=PANEL_INCHES)
    panels = ((column, title) for column in (_correct(table), SCALES) for title in halves)
    for ax, (column, title) in zip(axes, panels, strict=True):
        _draw_close_up(ax, halves[title], kind, column, tables["config"])
        ax.set(title=title, ylabel=LABELS[column])
    for one, other in zip(axes[::2], axes[1::2], strict=True) if kind in SIDES else ():
        limits = (*one.get_ylim(), *other.get_ylim())
        for ax in (one, other):
            ax.set_ylim(min(limits), max(limits))
    return style.finish(figure, axes)


def other_readings(tables: Tables) -> Figure:
    """Curves break where there is no attack, because a song would be matched with itself there."""
    table, columns = tables["robustness"], ("precision_percent", "true_positive_percent")
    figure, axes = style.panels(8, columns=2, height=2.1, narrowest=1.9)
    panels = ((kind, column) for kind in style.AXIS_LABELS for column in columns)
    for ax, (kind, column) in zip(axes, panels, strict=True):
        own = table[table["kind"] == kind]
        if kind in UNCHANGED:
            gap = own.drop_duplicates("method").assign(value=UNCHANGED[kind])
            own = pd.concat([own, gap[["method", "label", "value"]]])
        _draw(ax, own, kind, column, tables["config"])
        ax.set(ylabel=style.wrapped(LABELS[column], 0.9), ylim=(0, None))
        inches = style.page_inches() / 2 - 0.5
        ax.set_xlabel(style.wrapped(ax.get_xlabel(), inches))
        if kind in UNCHANGED and inches < NARROW_INCHES:
            for label in ax.get_xticklabels()[1::2]:
                label.set_visible(False)
    return style.finish(figure, axes)


def identification(tables: Tables, kind: str) -> Figure:
    figure, axes = style.panels(3, columns=3, height=PANEL_INCHES)
    table = _through_unattacked(tables["identification"], kind)
    for ax, column in zip(axes, ("song_percent", "tempo_percent", "pitch_percent"), strict=True):
        _draw(ax, table, kind, column, tables["config"])
        ax.set(ylabel=LABELS[column], ylim=(0, 100))
    return style.finish(figure, axes)


def songs_found(tables: Tables, name: str = "identification") -> Figure:
    """The song rate in the table `name`, under each kind of change."""
    figure, axes = style.panels(3, columns=3, height=PANEL_INCHES, sharey=True)
    for ax, kind in zip(axes, UNCHANGED, strict=True):
        table = _through_unattacked(tables[name], kind)
        _draw(ax, table, kind, "song_percent", tables["config"])
        ax.set_ylim(0, 100)
    style.label_left(axes, LABELS["song_percent"])
    return style.finish(figure, axes)


def songs_found_at_rate(tables: Tables) -> Figure:
    if "identification_at_rate" not in tables:  # earlier releases did not measure it
        return songs_found(tables)
    figure = songs_found(tables, "identification_at_rate")
    rate = tables["config"]["false_rows_per_hour"].iloc[0]
    style.label_left(figure.axes, f"Song identified (%),\nfalse rows ≤ {rate:g} an hour")
    return figure


def other_attacks(tables: Tables) -> Figure:
    table = tables["robustness"]
    table = table[~table["kind"].isin([*style.AXIS_LABELS, "original"])]
    columns = [_correct(table), "true_positive_percent"]
    return _dots(table.assign(line=table["attack"].map(attack_name)), columns)


def identification_other(tables: Tables) -> Figure:
    table = tables["identification"][~tables["identification"]["kind"].isin(UNCHANGED)]
    columns = [column for column in ("song_percent", "position_percent") if column in table]
    return _dots(table.assign(line=table["attack"].map(attack_name)), columns)


def testbed(tables: Tables) -> Figure:
    """Each system's scores on a whole test set."""
    table = tables["testbed"].drop_duplicates(["method", "level"])
    return _dots(table.assign(line="By " + table["level"]), ["precision", "recall", "f1"])


def _correct(table: pd.DataFrame) -> str:
    """The tables of earlier releases did not count the scale in."""
    return CORRECT if CORRECT in table else "precision_percent"


def _through_unattacked(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """An unattacked snippet is searched for like any other, so it is a fair point on each curve."""
    unattacked = table[table["kind"] == "original"].assign(value=UNCHANGED[kind])
    return pd.concat([table[table["kind"] == kind], unattacked])


def _dots(table: pd.DataFrame, columns: Sequence[str]) -> Figure:
    """A band for each `line` of the table, and in it a dot for each method."""
    lines, looks = list(table["line"].unique()), style.method_looks(table)
    height = 0.75 + len(lines) * max(0.2, 0.09 * len(looks))
    figure, axes = style.panels(len(columns), columns=3, height=height, sharey=True)
    for ax, column in zip(axes, columns, strict=True):
        stem = column.removesuffix("_percent")
        for place, (method, look) in enumerate(looks.items()):
            rows = table[table["method"] == method]
            y = np.array([lines.index(line) for line in rows["line"]], float)
            y += 0.8 * ((place + 0.5) / len(looks) - 0.5)
            ax.hlines(y, rows[f"{stem}_low"], rows[f"{stem}_high"], color=look["color"], lw=0.8)
            look["linestyle"] = ""
            ax.plot(rows[column], y, clip_on=False, **look)
        ax.set_yticks(range(len(lines)), lines)
        style.lanes(ax, len(lines))
        ax.set(xlabel=LABELS[column], xlim=(0, 100), ylim=(max(len(lines), 1) - 0.5, -0.5))
    return style.finish(figure, axes)


def _draw_close_up(
    ax: Axes, table: pd.DataFrame, kind: str, column: str, config: pd.DataFrame
) -> None:
    """With an axis that fits the curves. One at the floor would squeeze all the others."""
    highest = table.groupby("label")[column].max()
    at_floor = highest[highest < FLOOR_PERCENT]
    if not table.loc[~table["label"].isin(at_floor.index), column].min() > CLEAR_PERCENT:
        at_floor = at_floor[:0]
    hidden = table.copy()
    hidden.loc[table["label"].isin(at_floor.index), column] = np.nan
    _draw(ax, hidden, kind, column, config, HALF_TICKS)
    low, high = ax.get_ylim()
    if len(at_floor):
        low -= WORDS_SHARE * (high - low)
        words = (f"{label}: under {np.floor(most) + 1:.0f}%" for label, most in at_floor.items())
        ax.text(0.03, 0.04, "; ".join(words), transform=ax.transAxes)
    ax.set_ylim(max(low, 0), min(high, 100))


def _draw(
    ax: Axes,
    table: pd.DataFrame,
    kind: str,
    column: str,
    config: pd.DataFrame,
    ticks: pd.Series = FACTOR_TICKS,
) -> None:
    for method, look in style.method_looks(table).items():
        style.curve(ax, table[table["method"] == method], "value", column, **look)
    if kind == "pitch":
        ax.xaxis.set_major_locator(MaxNLocator(9, integer=True, steps=[1, 3, 6, 10]))
    elif kind != "noise":
        inside = ticks.between(table["value"].min() / 1.03, table["value"].max() * 1.03)
        style.ticks_at(ax, ticks[inside], log=True)
    key = f"verdicts.named_{'semitones' if kind == 'pitch' else 'factor'}"
    if kind in UNCHANGED and key in config and len(table):
        most, limits = config[key].iloc[0], ax.get_xlim()
        least = -most if kind == "pitch" else 1 / most
        ax.axvspan(least, most, color="#ececec", zorder=0, label="Range that the paper names")
        ax.set_xlim(limits)
    ax.set_xlabel(style.AXIS_LABELS[kind])
