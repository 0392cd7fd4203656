"""Draw figure 8, which shows where songs play and where they are found, and figures 10 to 12."""

import pandas as pd
from matplotlib.figure import Figure

from timechroma.common import plots
from timechroma.figures import curves, style
from timechroma.figures.curves import PANEL_INCHES, UNCHANGED
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables

SNIPPETS_SHOWN = 10
# Each stage has a label, a colour, and a height within the song's lane.
STAGES = {
    "true": ("True", "black", -0.24),
    "absent": ("True, not in the database", "#dddddd", -0.24),
    "voted": ("After the window vote", plots.ORANGE, 0.0),
    "refined": ("After refinement", plots.BLUE, 0.24),
}


def intervals(tables: Tables) -> Figure:
    table = tables["intervals"]
    table = table[table["method"] == table["method"].iloc[0]]
    table = table.assign(stage=table["stage"].where(table["indexed"], "absent"))
    groups = list(table.groupby("attack", sort=False))
    figure, axes = style.panels(len(groups), columns=2, height=3, narrowest=3)
    for ax, (attack, rows) in zip(axes, groups, strict=True):
        played = rows[rows["stage"].isin(["true", "absent"])][:SNIPPETS_SHOWN]
        lanes = {song: lane for lane, song in enumerate(played["song"].unique(), 1)}
        end = played["end"].max()
        # A song that plays later may be voted for a window's length before its start.
        rows = rows[rows["song"].isin(lanes) | (rows["end"] < end)]
        lanes |= {
            song: lane for lane, song in enumerate(rows["song"].unique(), 1) if song not in lanes
        }
        for stage, (label, colour, place) in STAGES.items():
            if len(spans := rows[rows["stage"] == stage]):
                y = spans["song"].map(lanes) + place
                ax.barh(
                    y,
                    spans["end"] - spans["start"],
                    0.22,
                    spans["start"],
                    color=colour,
                    label=label,
                )
        ax.set_yticks(range(1, len(lanes) + 1))
        style.lanes(ax, len(lanes), first=1)
        ax.set(
            title=attack_name(attack),
            xlabel="Time in the query (s)",
            ylabel="Song, in the order of play",
        )
        ax.set(xlim=(0, end + 10), ylim=(len(lanes) + 0.5, 0.5))
    return style.finish(figure, axes)


def identification(tables: Tables, kind: str) -> Figure:
    figure, axes = style.panels(3, columns=3, height=PANEL_INCHES)
    table = _through_unattacked(tables["identification"], kind)
    for ax, column in zip(axes, ("song_percent", "tempo_percent", "pitch_percent"), strict=True):
        curves.against_strength(ax, table, kind, column, tables["config"])
        ax.set(ylabel=curves.LABELS[column], ylim=(0, 100))
    return style.finish(figure, axes)


def songs_found(tables: Tables, name: str = "identification") -> Figure:
    """Plot the song rate in the table `name`, under each kind of change."""
    figure, axes = style.panels(3, columns=3, height=PANEL_INCHES, sharey=True)
    for ax, kind in zip(axes, UNCHANGED, strict=True):
        table = _through_unattacked(tables[name], kind)
        curves.against_strength(ax, table, kind, "song_percent", tables["config"])
        ax.set_ylim(0, 100)
    style.label_left(axes, curves.LABELS["song_percent"])
    return style.finish(figure, axes)


def songs_found_at_rate(tables: Tables) -> Figure:
    figure = songs_found(tables, "identification_at_rate")
    rate = tables["config"]["false_rows_per_hour"].iloc[0]
    style.label_left(figure.axes, f"Song found (% of snippets),\n≤ {rate:g} false answer an hour")
    return figure


def identification_other(tables: Tables) -> Figure:
    table = tables["identification"][~tables["identification"]["kind"].isin(UNCHANGED)]
    columns = ["song_percent", "position_percent"]
    return curves.by_category(table.assign(category=table["attack"].map(attack_name)), columns)


def _through_unattacked(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Add the unattacked rate to a curve. It is fair, as its search is like any other."""
    unattacked = table[table["kind"] == "original"].assign(value=UNCHANGED[kind])
    return pd.concat([table[table["kind"] == kind], unattacked])
