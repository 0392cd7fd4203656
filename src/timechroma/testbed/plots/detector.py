"""Draw where the detector stops working, beside the paper's method on the same clips."""

from matplotlib.figure import Figure

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import attack_name
from timechroma.figures.style import Tables

# An axis reaches this many times its highest value, so that the legend covers no curve.
LEGEND_ROOM = 1.4


def tempo_pitch(tables: Tables) -> Figure:
    groups = list(tables["detector_map"].groupby("label", sort=False))
    figure, axes = style.panels(len(groups), columns=2, height=2.5, narrowest=3, sharey=True)
    for ax, (label, rows) in zip(axes, groups, strict=True):
        grid = rows.pivot(index="pitch", columns="tempo", values="found_percent")
        style.heat_map(ax, grid, grid.map("{:.0f}".format), 0, 100)
        title = f"{label}: found (%) of {rows['clips'].min()} clips"
        ax.set(title=title, xlabel=style.AXIS_LABELS["tempo"])
    style.label_left(axes, style.AXIS_LABELS["pitch"])
    return style.finish(figure, axes)


def clip_length(tables: Tables) -> Figure:
    groups = list(tables["detector_length"].groupby("attack", sort=False))
    figure, axes = style.panels(len(groups), columns=2, height=2.2)
    for ax, (attack, rows) in zip(axes, groups, strict=True):
        for method, look in style.method_looks(rows).items():
            style.curve(ax, rows[rows["method"] == method], "seconds", "found_percent", **look)
        style.ticks_at(ax, rows["seconds"], log=True)
        ax.set(
            title=attack_name(attack), xlabel="Clip length (s)", ylabel="Found (%)", ylim=(0, 100)
        )
    return style.finish(figure, axes)


def field(tables: Tables) -> Figure:
    table = tables["detector_field"].query("method == 'detector'")
    cases = list(table["case"].unique())
    figure, (ax,) = style.panels(1, columns=1, height=0.5 + 0.33 * len(cases))
    for column, label, colour, marker, y_offset in (
        ("found", "Found", plots.BLUE, "o", -0.14),
        ("first", "A right song is first, with no threshold", plots.ORANGE, "s", 0.14),
    ):
        y = table["case"].map(cases.index) + y_offset
        ax.hlines(y, table[f"{column}_low"], table[f"{column}_high"], colour, linewidth=1)
        ax.plot(table[f"{column}_percent"], y, marker, color=colour, label=label)
    ax.set_yticks(
        range(len(cases)), [style.wrapped(case, style.page_inches() / 2) for case in cases]
    )
    ax.set(xlabel="Clips (%)", xlim=(-2, 102), ylim=(len(cases) - 0.5, -0.5))
    return style.finish(figure, [ax])


def scale(tables: Tables) -> Figure:
    cost, accuracy = tables["scale_cost"], tables["scale_accuracy"]
    figure, axes = style.panels(3, columns=3, height=2.5)
    curves = (
        {"cold_clip_seconds": "A cold 10 s clip", "mashup_seconds": "The mash-up"},
        {"find_megabytes": "find, the mash-up", "index_megabytes": "Building the index"},
    )
    for ax, columns in zip(axes, curves, strict=False):
        for number, (column, label) in enumerate(columns.items()):
            ax.plot(cost["hours"], cost[column], label=label, **style.look(number))
        ax.set_ylim(0, LEGEND_ROOM * cost[list(columns)].to_numpy().max())
    kinds = ("core", "normal"), ("field", "normal"), ("field", "quick")
    for number, (kind, effort) in enumerate(kinds):
        rows = accuracy[(accuracy["kind"] == kind) & (accuracy["effort"] == effort)]
        label = f"{kind.capitalize()}, {effort} effort"
        style.curve(axes[2], rows, "hours", "found_percent", label=label, **style.look(number))
    axes[0].set(title="Time of find", ylabel="Seconds")
    axes[1].set(title="Memory", ylabel="MB, without mapped files")
    axes[2].set(title="Accuracy", ylabel="Found (%)", ylim=(0, 100))
    for ax in axes:
        style.ticks_at(ax, cost["hours"], log=True)
        ax.set_xticks(cost["hours"], [f"{hours:,}" for hours in cost["hours"]], rotation=45)
        ax.set_xlabel("Library (hours)")
        ax.legend(fontsize="small", labelspacing=0.1, borderaxespad=0.1)
    style.letter(axes)
    return figure
