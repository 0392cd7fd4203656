"""One query on its way through the detector."""

from matplotlib.figure import Figure

from timechroma.figures import style
from timechroma.figures.style import Tables
from timechroma.reproduction.anatomy.walk_plot import SONGS, draw_answers, draw_dots, stacked_panels


def detector(tables: Tables) -> Figure:
    steps = tables["walk_detector_steps"]
    figure, (image, lines, peaks, answer) = stacked_panels(2.0, 1.4, 1.0, 1.0)
    style.grey_image(image, tables["walk_detector_image"])
    image.set(title="The query's image, which is not folded", ylabel="Pitch (row)")
    for line in steps[steps["step"] == "alignment"].itertuples():
        lines.plot(
            [line.query_start, line.query_end],
            [line.song_start, line.song_end],
            color=SONGS[line.song]["color"],
            alpha=0.6,
        )
    lines.set(title="Alignments: where a candidate's song plays", ylabel="Time in the song (s)")
    draw_dots(peaks, steps[steps["step"] == "peak"], "score")
    peaks.axhline(0, color="black", linewidth=0.6)
    peaks.set(
        title="The query's contrast at the song's peaks, smoothed. Chance gives 0.",
        ylabel="Contrast",
    )
    draw_answers(answer, steps, "The alignments that pass the classifier are joined into rows")
    return style.finish(figure, figure.axes, margin=0.9)
