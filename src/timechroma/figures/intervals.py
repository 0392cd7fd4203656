"""Figure 8: where each song plays in the mash-up, and where the method says it does."""

from matplotlib.figure import Figure

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables

SNIPPETS_SHOWN = 10
# stage: (label, colour, place within the song's lane)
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
            if len(own := rows[rows["stage"] == stage]):
                y = own["song"].map(lanes) + place
                ax.barh(y, own["end"] - own["start"], 0.22, own["start"], color=colour, label=label)
        ax.set_yticks(range(1, len(lanes) + 1))
        style.lanes(ax, len(lanes), first=1)
        ax.set(
            title=attack_name(attack),
            xlabel="Time in the query (s)",
            ylabel="Song, in the order of play",
        )
        ax.set(xlim=(0, end + 10), ylim=(len(lanes) + 0.5, 0.5))
    return style.finish(figure, axes)
