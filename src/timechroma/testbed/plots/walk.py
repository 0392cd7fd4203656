"""Draw one query on its way through the detector."""

from matplotlib.figure import Figure

from timechroma.figures import style
from timechroma.figures.style import Tables
from timechroma.reproduction.anatomy.walk_plot import SONGS, draw_answers, draw_dots, stacked_panels


def detector(tables: Tables) -> Figure:
    steps = tables["walk_detector_steps"]
    figure, (image, alignments, peaks, answer) = stacked_panels(2.0, 1.4, 1.0, 1.0)
    style.grey_image(image, tables["walk_detector_image"])
    image.set(title="The query's image, which is not folded", ylabel="Pitch (row)")
    for alignment in steps[steps["step"] == "alignment"].itertuples():
        alignments.plot(
            [alignment.query_start, alignment.query_end],
            [alignment.song_start, alignment.song_end],
            color=SONGS[alignment.song]["color"],
            alpha=0.6,
        )
    alignments.set(
        title="Alignments: where a hypothesis's song plays", ylabel="Time in the song (s)"
    )
    draw_dots(peaks, steps[steps["step"] == "peak"], "score")
    peaks.axhline(0, color="black", linewidth=0.6)
    peaks.set(
        title="The query's contrast at the song's peaks, smoothed. Chance gives 0.",
        ylabel="Contrast",
    )
    draw_answers(answer, steps, "The alignments that pass the classifier are joined into rows")
    return style.finish(figure, figure.axes, margin=0.9)
