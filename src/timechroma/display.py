"""Draw the steps of the paper's method with Matplotlib, on axes in seconds and notes.

    image       a time-chroma image
    points      feature points or candidates, usually on top of their image
    patterns    a dictionary's patterns
    matches     the matches between a reference and a query

Each function draws on `ax`, or else on pyplot's current axes. An array from `timechroma` remembers
its settings, so `settings` is needed only for a plain array that was not made with `Settings()`.

On a note axis the y coordinate is still the image's row. A row sums pitches that lie `octaves`
apart, and is named after the lowest of them.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, Locator

from timechroma.analysis import checks
from timechroma.analysis.settings import FingerprintSettings, ImageSettings
from timechroma.common.plots import BLUE, ORANGE
from timechroma.errors import SettingsError

__all__ = ["image", "matches", "patterns", "points"]

NOTE_NAMES = ("C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B")
TICK_SEMITONES = (1, 2, 3, 6, 12, 24, 48)
BLACK_QUANTILE = 0.998  # The few pixels above this would leave all the others pale.
PATTERN_PIXELS = 72
PATTERN_COLUMNS = 5


def image(
    image: np.ndarray,
    settings: ImageSettings | None = None,
    *,
    ax: Axes | None = None,
    frame_seconds: float | None = None,
    **style: Any,
) -> AxesImage:
    """Draw a time-chroma image, with time in seconds and pitch in notes.

    Louder is darker. Energies are drawn as their square roots, so that quiet notes show.

    Parameters
    ----------
    image : numpy.ndarray, shape (frames, rows)
        The image, as `time_chroma` returns it.
    settings : Settings, optional
        The settings that it was made with. By default they are those that it remembers.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are pyplot's current ones.
    frame_seconds : float, optional
        The seconds from frame to frame, if frames were pooled or skipped.
    **style
        Keywords for `Axes.imshow`, such as `cmap` and `vmax`.

    Returns
    -------
    matplotlib.image.AxesImage
        The drawn image. Its x is in seconds, and its y is in rows.

    Raises
    ------
    SettingsError
        If the image is transposed, or was made with other settings.

    Examples
    --------
    >>> import librosa, timechroma
    >>> samples, rate = librosa.load("mix.wav")
    >>> drawn = timechroma.display.image(timechroma.time_chroma(samples, sample_rate=rate))
    >>> drawn.axes.get_xlabel(), drawn.axes.get_ylabel()
    ('Time (s)', 'Pitch (note)')
    """
    settings = _settings_for(image, settings)
    pixels, ax = checks.checked_image(image, settings), _axes(ax)
    if settings.pixel == "energy":
        pixels = np.sqrt(np.maximum(pixels, 0))
    hop = frame_seconds or settings.frame_seconds
    extent = (-hop / 2, (len(pixels) - 0.5) * hop, -0.5, settings.rows - 0.5)
    defaults: dict[str, Any] = {"cmap": "Greys", "aspect": "auto"}
    if "norm" not in style:
        defaults |= {"vmin": 0, "vmax": np.quantile(pixels, BLACK_QUANTILE) or pixels.max() or 1}
    drawn = ax.imshow(pixels.T, origin="lower", extent=extent, **defaults | style)
    ax.set(xlim=extent[:2], ylim=extent[2:])
    ax.grid(False)
    _label_time_and_notes(ax, settings)
    return drawn


def points(
    points: Any, settings: ImageSettings | None = None, *, ax: Axes | None = None, **style: Any
) -> Line2D:
    """Mark feature points or candidates, with time in seconds and pitch in notes.

    Parameters
    ----------
    points : numpy.ndarray, shape (points,), or pandas.DataFrame
        Records with a `time` in seconds and a `row`, as from `fingerprint` or `find_candidates`.
    settings : Settings, optional
        The settings that they were made with. By default they are those that they remember.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are pyplot's current ones.
    **style
        Keywords for `Axes.plot`, such as `marker`, `color` and `label`.

    Returns
    -------
    matplotlib.lines.Line2D
        The markers. Their x is in seconds, and their y is in rows.

    Raises
    ------
    SettingsError
        If the points were made with other settings.

    Examples
    --------
    >>> import librosa, timechroma
    >>> samples, rate = librosa.load("mix.wav")
    >>> image = timechroma.time_chroma(samples, sample_rate=rate)
    >>> ax = timechroma.display.image(image).axes
    >>> markers = timechroma.display.points(timechroma.find_candidates(image), ax=ax)
    """
    settings = _settings_for(points, settings)
    checks.check_made_with(points, settings, checks.IMAGE_KEYS, "points")
    ax = _axes(ax)
    _label_time_and_notes(ax, settings)
    return _mark(ax, points["time"], points["row"], {"color": ORANGE, "fillstyle": "none"}, style)


def patterns(
    dictionary: np.ndarray,
    settings: FingerprintSettings | None = None,
    *,
    ax: Axes | Sequence[Axes] | None = None,
    **style: Any,
) -> list[AxesImage]:
    """Draw each pattern of a dictionary as the patch that its DCT coefficients describe.

    A pattern fits at any time and pitch, so its axes count seconds and semitones from its middle.
    Red is above the patch's mean and blue is below it. Each pattern is scaled to a peak of 1.

    Parameters
    ----------
    dictionary : numpy.ndarray, shape (patterns, length)
        The patterns, as `learn_dictionary` returns them.
    settings : Settings, optional
        The settings that they were learned with. By default they are those that they remember.
    ax : matplotlib.axes.Axes or a sequence of them, optional
        Either axes for each pattern, or one set of axes, whose area is then divided into a grid.
        By default it is pyplot's current axes.
    **style
        Keywords for `Axes.imshow`, such as `cmap`.

    Returns
    -------
    list of matplotlib.image.AxesImage
        One image for each pattern.

    Raises
    ------
    SettingsError
        If the dictionary was made with other settings, or there are too few axes.

    Examples
    --------
    >>> import librosa, timechroma
    >>> samples, rate = librosa.load("mix.wav")
    >>> image = timechroma.time_chroma(samples, sample_rate=rate)
    >>> len(timechroma.display.patterns(timechroma.learn_dictionary([image])))
    10
    """
    settings = _settings_for(dictionary, settings)
    vectors, first = checks.checked_dictionary(dictionary, settings), settings.first_order
    if ax is None or isinstance(ax, Axes):
        axes = _divide(_axes(ax), len(vectors))
    elif len(axes := list(np.ravel(np.array(ax, object)))) < len(vectors):
        raise SettingsError(f"ax: {len(axes)} axes are too few for {len(vectors)} patterns")
    seconds, semitones = settings.pattern_seconds / 2, 12 * settings.patch_octaves / 2
    extent = (-seconds, seconds, -semitones, semitones)
    defaults: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -1, "vmax": 1, "aspect": "auto"}
    drawn = []
    for panel, vector in zip(axes, vectors, strict=False):
        # The coefficients that a fingerprint leaves out are 0: the DC value, or all of order 0.
        orders = np.pad(vector, (1 - first, 0)).reshape(settings.time_coefficients, -1)
        patch = scipy.fft.idctn(np.pad(orders, (first, 0)), s=(PATTERN_PIXELS,) * 2, norm="ortho")
        patch /= np.abs(patch).max() or 1
        drawn.append(panel.imshow(patch.T, origin="lower", extent=extent, **defaults | style))
        panel.set(xlabel="Time (s)", ylabel="Semitones")
        panel.grid(False)
        panel.label_outer()
    return drawn


def matches(
    reference: Any,
    query: Any,
    pairs: tuple[np.ndarray, np.ndarray],
    settings: ImageSettings | None = None,
    *,
    ax: Axes | None = None,
    by: str = "time",
    **style: Any,
) -> Line2D:
    """Mark each match at its place in the query (x) and in the reference (y).

    A copy's matches lie on a line. By time, its slope is the tempo. By pitch, its distance from
    the diagonal is the pitch shift, and a match below the diagonal is higher in the query.

    Parameters
    ----------
    reference, query : numpy.ndarray, shape (points,), or pandas.DataFrame
        The two sets of fingerprints that `match` was given.
    pairs : tuple of two numpy.ndarray, each of shape (matches,)
        The indices into `reference` and into `query`, as `match` returns them.
    settings : Settings, optional
        The settings that they were made with. By default they are those that they remember.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are pyplot's current ones.
    by : {"time", "pitch"}, default "time"
        Whether both axes are in seconds or in notes.
    **style
        Keywords for `Axes.plot`, such as `marker`, `color` and `label`.

    Returns
    -------
    matplotlib.lines.Line2D
        The markers, in seconds or in rows.

    Raises
    ------
    SettingsError
        If the fingerprints were made with other settings, `pairs` does not fit them, or `by` is
        unknown.

    Examples
    --------
    >>> import librosa, timechroma
    >>> song, mix = (
    ...     timechroma.time_chroma(samples, sample_rate=rate)
    ...     for samples, rate in map(librosa.load, ["my-music/1.wav", "mix.wav"])
    ... )
    >>> dictionary = timechroma.learn_dictionary([song])
    >>> reference, query = (timechroma.fingerprint(image, dictionary) for image in (song, mix))
    >>> markers = timechroma.display.matches(reference, query, timechroma.match(reference, query))
    >>> markers.axes.get_xlabel()
    'Time in the query (s)'
    """
    if by not in ("time", "pitch"):
        raise SettingsError(f"by must be time or pitch, not {by!r}")
    settings = _settings_for(query, settings or checks.settings_of(reference))
    for name, fingerprints in (("reference", reference), ("query", query)):
        checks.check_made_with(fingerprints, settings, checks.IMAGE_KEYS, name)
    field = "time" if by == "time" else "row"
    x, y = np.asarray(query[field]), np.asarray(reference[field])
    reference_indices, query_indices = map(np.asarray, pairs)
    if (reference_indices >= len(y)).any() or (query_indices >= len(x)).any():
        raise SettingsError(
            "pairs: they do not fit these fingerprints; pass reference and query in the order "
            "that `match` was given"
        )
    ax = _axes(ax)
    if by == "time":
        ax.set(xlabel="Time in the query (s)", ylabel="Time in the reference (s)")
    else:
        ax.set(xlabel="Pitch in the query (note)", ylabel="Pitch in the reference (note)")
        _tick_notes(ax.xaxis, settings)
        _tick_notes(ax.yaxis, settings)
        ax.axline((0, 0), slope=1, color="0.7", linewidth=0.5)
    defaults = {"color": BLUE, "markersize": 2.5}
    return _mark(ax, x[query_indices], y[reference_indices], defaults, style)


class _NoteLocator(Locator):
    """This puts ticks on whole notes, and on as many as fit the axis when it is zoomed."""

    def __init__(self, settings: ImageSettings) -> None:
        self.first_note = 69 + 12 * math.log2(settings.lowest_hz / 440)  # A4 is MIDI's note 69.
        self.rows_per_semitone = settings.pitches_per_octave / 12

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(map(self.note, axis.get_view_interval()))
        max_ticks = min(max(axis.get_tick_space(), 2), 9)
        step = next((s for s in TICK_SEMITONES if high - low <= s * max_ticks), TICK_SEMITONES[-1])
        notes = range(step * math.ceil(low / step), math.floor(high) + 1, step)
        return [(note - self.first_note) * self.rows_per_semitone for note in notes]

    def note(self, row: float) -> float:
        """Return a row's pitch as a MIDI note number."""
        return self.first_note + row / self.rows_per_semitone

    def note_name(self, row: float, tick_number: int | None = None) -> str:
        octave, semitone = divmod(round(self.note(row)), 12)
        return f"{NOTE_NAMES[semitone]}{octave - 1}"


def _tick_notes(axis: Any, settings: ImageSettings) -> None:
    locator = _NoteLocator(settings)
    axis.set_major_locator(locator)
    axis.set_major_formatter(FuncFormatter(locator.note_name))


def _label_time_and_notes(ax: Axes, settings: ImageSettings) -> None:
    ax.set(xlabel="Time (s)", ylabel="Pitch (note)")
    _tick_notes(ax.yaxis, settings)


def _mark(ax: Axes, x: Any, y: Any, defaults: dict[str, Any], style: dict[str, Any]) -> Line2D:
    """Draw a marker at each x and y, both of shape (points,), without a line between them."""
    (markers,) = ax.plot(x, y, marker="o", linestyle="", **defaults)
    markers.set(**style)  # This also takes Matplotlib's short names, such as `c` and `ms`.
    return markers


def _divide(ax: Axes, count: int) -> list[Axes]:
    """Hide `ax`, and fill its place with a grid of `count` numbered panels."""
    if (place := ax.get_subplotspec()) is None:
        raise SettingsError("ax: pass a subplot, or a list with axes for each pattern")
    columns = min(count, PATTERN_COLUMNS)
    grid = place.subgridspec(-(-count // columns), columns)
    ax.set_axis_off()
    panels = [ax.figure.add_subplot(grid[number]) for number in range(count)]
    for number, panel in enumerate(panels):
        panel.set_title(f"Pattern {number}", fontsize="small", pad=2)
    return panels


def _settings_for(array: object, settings: ImageSettings | None) -> Any:
    return settings or checks.settings_of(array) or FingerprintSettings()


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # Importing it chooses a backend, which a job must not need.

    return pyplot.gca()
