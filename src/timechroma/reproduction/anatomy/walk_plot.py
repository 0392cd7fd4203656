"""Draw one query on its way through the paper's method."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from timechroma import display
from timechroma.common import plots
from timechroma.figures import style
from timechroma.figures.style import Tables
from timechroma.reproduction.anatomy.images import draw_image, image_settings

SONGS: dict[str, dict] = {
    "Song A": {"color": plots.BLUE, "marker": "o"},
    "Song B": {"color": plots.RED, "marker": "s"},
}
LANES = {"true": "Truth", "voted": "Voted", "copy": "Answer"}


def method(tables: Tables) -> Figure:
    steps = tables["walk_method_steps"]
    figure, (image, pairs, answer) = stacked_panels(2.0, 1.4, 1.3)
    settings = image_settings(tables)
    draw_image(image, tables["walk_method_image"], settings)
    in_query = steps.rename(columns={"query_start": "time"})
    display.points(in_query[steps["step"] == "point"], settings, ax=image, markersize=3)
    image.set(title="The query's time-chroma image, and its feature points", xlabel="")
    for song, rows in steps[steps["step"] == "pair"].groupby("song"):
        reference, query = {"time": rows["song_start"]}, {"time": rows["query_start"]}
        indices = np.arange(len(rows))
        display.matches(reference, query, (indices, indices), ax=pairs, label=song, **SONGS[song])
    pairs.set(
        title="Each point's nearest neighbour, if it is near enough",
        xlabel="",
        ylabel="Time in the song (s)",
    )
    draw_answers(
        answer, steps, "Windows vote for a song, and a line through its pairs gives the answer"
    )
    return style.finish(figure, figure.axes, margin=0.9)


def stacked_panels(*heights: float) -> tuple[Figure, list[Axes]]:
    height = sum(heights) / len(heights) + 0.6
    return style.panels(len(heights), columns=1, height=height, sharex=True, height_ratios=heights)


def draw_dots(ax: Axes, rows: pd.DataFrame, y: str) -> None:
    """Plot the column `y` against the query's time, with a marker for each song."""
    for song, song_rows in rows.groupby("song"):
        ax.plot(
            song_rows["query_start"],
            song_rows[y],
            linestyle="",
            markersize=2.5,
            label=song,
            **SONGS[song],
        )


def draw_answers(ax: Axes, steps: pd.DataFrame, title: str) -> None:
    """Draw the truth, the votes and the answer as lanes of labelled bars."""
    lanes = [step for step in LANES if step in set(steps["step"])]
    for row in steps[steps["step"].isin(lanes)].itertuples():
        bar = ax.barh(
            lanes.index(row.step),
            row.query_end - row.query_start,
            0.9,
            row.query_start,
            color=SONGS[row.song]["color"],
            alpha=0.3,
        )
        text = row.song
        if row.step != "voted":
            text += f", {row.song_start:.1f} to {row.song_end:.1f} s"
            text += f",\n× {row.tempo:.3f}, {row.pitch_semitones:+.1f} semitones"
        ax.bar_label(bar, [text], label_type="center", fontsize="small")
    ax.set_yticks(range(len(lanes)), [LANES[step] for step in lanes])
    ax.set(title=title, xlabel="Time in the query (s)", ylim=(len(lanes) - 0.5, -0.5))
    ax.grid(False)
