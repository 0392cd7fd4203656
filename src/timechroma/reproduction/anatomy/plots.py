"""Draw the method's filters (figure 1), its patterns (figure 3), and one clip's points."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

from timechroma import display
from timechroma.analysis.settings import DCT_ORDERS, FingerprintSettings
from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.names import attack_name, counted
from timechroma.figures.style import Tables
from timechroma.reproduction.anatomy.images import draw_image, image_settings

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
    dictionary, settings = _dictionary(tables["patterns"])
    figure, axes = style.panels(
        len(dictionary), columns=5, height=1.6, narrowest=1.4, sharex=True, sharey=True
    )
    images, sizes = display.patterns(dictionary, settings, ax=axes), _cluster_sizes(tables)
    for number, ax in enumerate(axes, 1):
        ax.set_title(sizes[number], pad=3)
    label = "Value (share of the peak)"
    figure.colorbar(
        images[0], ax=axes, label=label, location="top", aspect=40, pad=0.02, shrink=0.8
    )
    return figure


def _dictionary(table: pd.DataFrame) -> tuple[np.ndarray, FingerprintSettings]:
    """Read the table of patterns back as a dictionary, shape (patterns, length), with settings."""
    settings = FingerprintSettings(
        pattern_seconds=table["seconds"].iloc[0],
        patch_octaves=table["octaves"].iloc[0],
        time_coefficients=table["time_order"].nunique(),
        chroma_coefficients=table["chroma_order"].nunique(),
        dct_orders=DCT_ORDERS[table["time_order"].min()],
    )
    table = table[table["time_order"] + table["chroma_order"] > 0]  # This drops the DC value.
    grid = table.pivot(
        index="pattern", columns=["time_order", "chroma_order"], values="coefficient"
    )
    return grid.sort_index(axis=1).to_numpy(), settings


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
    numbered, settings = _spread_pairs(points, images["time"].max()), image_settings(tables)
    for ax, (attack, image) in zip(axes, images.groupby("attack", sort=False), strict=True):
        draw_image(ax, image, settings)
        clip_points = points[points["attack"] == attack]
        matched, unmatched = (
            clip_points.dropna(subset="pair"),
            clip_points[clip_points["pair"].isna()],
        )
        for rows, marker, colour, label in (
            (unmatched, "x", plots.ORANGE, "Feature point without a correct match"),
            (matched, "o", plots.BLUE, "Correctly matched"),
        ):
            display.points(rows, settings, ax=ax, marker=marker, color=colour, label=label)
        for point in matched[matched["pair"].isin(numbered)].itertuples():
            disc = {"boxstyle": "circle,pad=0.2", "facecolor": plots.BLUE, "edgecolor": "white"}
            number = str(numbered.index(point.pair) + 1)
            ax.text(
                point.time, point.row, number, color="white", bbox=disc, ha="center", va="center"
            )
        ax.set(
            title=f"{attack_name(attack)}: {len(matched)} of {len(clip_points)} points matched",
            ylabel="",
        )
    style.label_left(axes, "Pitch (note)")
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
