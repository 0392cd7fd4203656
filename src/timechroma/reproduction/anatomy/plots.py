"""Draw the method's filters (figure 1), its patterns (figure 3), and one clip's points."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.fft import idctn
from scipy.spatial.distance import cdist

from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import attack_name, counted
from timechroma.figures.style import Tables

PATTERN_PIXELS = 72
MATCHES_NUMBERED = 8


def filters(tables: Tables) -> Figure:
    figure, (ax,) = style.panels(1, columns=1, height=1.7)
    for pitch, rows in tables["filters"].groupby("pitch"):
        is_first = pitch % 12 == 0
        ax.plot(
            rows["hertz"],
            rows["gain"],
            color=plots.BLUE if is_first else plots.GREY,
            linewidth=2 if is_first else 0.8,
            label="Filters that share the first chroma" if is_first else "Other filters",
        )
    ax.set(xlabel="Frequency (Hz)", ylabel="Gain (ratio)", ylim=(0, 1.05))
    return style.finish(figure, [ax])


def patterns(tables: Tables) -> Figure:
    table = tables["patterns"]
    count = table["pattern"].nunique()
    seconds, octaves = table["seconds"].iloc[0] / 2, table["octaves"].iloc[0] / 2
    figure, axes = style.panels(
        count, columns=5, height=1.6, narrowest=1.4, sharex=True, sharey=True
    )
    sizes = _cluster_sizes(tables)
    for ax, (number, rows) in zip(axes, table.groupby("pattern"), strict=True):
        grid = rows.pivot(index="chroma_order", columns="time_order", values="coefficient")
        first = rows["time_order"].min()
        pixels = idctn(np.pad(grid.to_numpy(), (first, 0)), s=(PATTERN_PIXELS,) * 2, norm="ortho")
        extent = (-seconds, seconds, -octaves, octaves)
        shown = ax.imshow(
            pixels / np.abs(pixels).max(), "RdBu_r", vmin=-1, vmax=1, origin="lower", extent=extent
        )
        ax.set_title(sizes[number], pad=3)
        ax.set(xlabel="Time (s)", ylabel="Pitch (octaves)", aspect="auto")
        ax.grid(False)
        ax.label_outer()
    label = "Value (share of the peak)"
    figure.colorbar(shown, ax=axes, label=label, location="top", aspect=40, pad=0.02, shrink=0.8)
    return figure


def _cluster_sizes(tables: Tables) -> dict[object, str]:
    table = tables["clusters"].drop_duplicates("pattern")
    return {
        row.pattern: f"{counted(row.patches, 'patch', 'patches')}\nof {counted(row.songs, 'song')}"
        for row in table.itertuples()
    }


def stability(tables: Tables) -> Figure:
    table = tables["dictionary_stability"]
    groups = list(table.groupby(["clustered", "varied"], sort=False))
    figure, axes = style.panels(len(groups), columns=2, height=1.9, sharey=True)
    for ax, ((clustered, varied), rows) in zip(axes, groups, strict=True):
        number, others = pd.factorize(rows["subset"])
        x = rows["pattern"] + 0.5 * ((number + 0.5) / len(others) - 0.5)
        ax.plot(
            x,
            rows["correlation"],
            "o",
            color=plots.BLUE,
            mfc="none",
            markersize=3,
            label="Another dictionary",
        )
        means = rows.groupby("pattern")["correlation"].mean()
        ax.hlines(means, means.index - 0.35, means.index + 0.35, "black", label="Mean")
        ax.set_xticks(means.index)
        songs = rows["songs"].iloc[0]
        title = (
            f"Subsets of {songs} songs" if varied == "songs" else f"All {songs} songs, other seeds"
        )
        if clustered == "unit_pixels":
            title += ", unit patches"
        ax.set(title=title, xlabel="Pattern, commonest first")
    style.label_left(axes, "Correlation")
    return style.finish(figure, axes)


def example(tables: Tables) -> Figure:
    images, points = tables["example_images"], tables["example_points"]
    figure, axes = style.panels(2, columns=2, height=3.4, narrowest=3, sharey=True)
    numbered = _spread_pairs(points, images["time"].max())
    for ax, (attack, image) in zip(axes, images.groupby("attack", sort=False), strict=True):
        style.grey_image(ax, image)
        clip_points = points[points["attack"] == attack]
        matched, unmatched = (
            clip_points.dropna(subset="pair"),
            clip_points[clip_points["pair"].isna()],
        )
        for rows, marker, colour, label in (
            (unmatched, "x", plots.ORANGE, "Feature point without a correct match"),
            (matched, "o", plots.BLUE, "Correctly matched"),
        ):
            ax.plot(rows["time"], rows["row"], marker, color=colour, mfc="none", label=label)
        for point in matched[matched["pair"].isin(numbered)].itertuples():
            disc = {"boxstyle": "circle,pad=0.2", "facecolor": plots.BLUE, "edgecolor": "white"}
            number = str(numbered.index(point.pair) + 1)
            ax.text(
                point.time, point.row, number, color="white", bbox=disc, ha="center", va="center"
            )
        ax.set(
            title=f"{attack_name(attack)}: {len(matched)} of {len(clip_points)} points matched",
            xlabel="Time (s)",
        )
    style.label_left(axes, "Chroma (row)")
    return style.finish(figure, axes)


def _spread_pairs(points: pd.DataFrame, seconds: float) -> list[float]:
    """Choose a few pairs in time order, far from each other and from the clip's ends."""
    pairs = points[points["pair"].duplicated(keep="last")].dropna(subset="pair")
    pairs = pairs[pairs["time"].between(0.1 * seconds, 0.9 * seconds)].sort_values("time")
    if not len(pairs):
        return []
    places = np.column_stack([pairs["time"] / seconds, pairs["row"] / points["row"].max()])
    chosen = [len(pairs) // 2]
    for _ in range(MATCHES_NUMBERED - 1):
        chosen.append(int(cdist(places, places[chosen]).min(axis=1).argmax()))
    return list(pairs["pair"].iloc[sorted(set(chosen))])
