"""Define the settings of the paper's method, with the paper's values as defaults.

Each class adds one stage to the one before, so a stage can name exactly what it depends on.
These defaults are the only definition of the report's method: tools/describe_settings.py copies
them into the config's schema, config/config.yaml and docs/settings.md.
"""

import math
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any, TypeVar

from timechroma.errors import SettingsError

SYMBOLS = {
    "l": "window_seconds",
    "l_o": "overlap",
    "m": "pitches_per_octave",
    "n": "octaves",
    "f0": "lowest_hz",
}
PIXEL_KINDS = ("magnitude", "energy", "log")
DCT_ORDERS = ("from_0", "from_1")
CLUSTERED = ("coefficients", "pixels", "unit_pixels")
MAX_FFT_SIZE = 65536
MAX_PIXELS_PER_SECOND = 250_000
Class = TypeVar("Class", bound=type)


def require(is_valid: bool, key: str, demand: str) -> None:
    """Refuse a setting, naming it both ways where the paper has a symbol for it."""
    if not is_valid:
        symbol = "".join(f" ({short})" for short, name in SYMBOLS.items() if name == key)
        raise SettingsError(f"{key}{symbol} {demand}")


def taking_symbols(settings: Class) -> Class:
    """Let a settings class take the paper's symbols as keywords, as the config does."""
    by_name = settings.__init__  # type: ignore[misc]

    @wraps(by_name)
    def by_name_or_symbol(self: object, **values: Any) -> None:
        for symbol, name in SYMBOLS.items():
            if symbol in values:
                require(name not in values, name, "is given twice, by its name and by its symbol")
                values[name] = values.pop(symbol)
        by_name(self, **values)

    settings.__init__ = by_name_or_symbol  # type: ignore[misc]
    return settings


@dataclass(frozen=True, kw_only=True)
class ImageSettings:
    """These settings lead from audio to the time-chroma image."""

    sample_rate: int = 8820
    window_seconds: float = 0.1  # l
    overlap: float = 0.75  # l_o, as a fraction of l
    pitches_per_octave: int = 72  # m
    octaves: int = 4  # n
    lowest_hz: float = 80.0  # f0
    fft_padding: int = 4
    pixel: str = "energy"

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type in (int, float) and field.name != "overlap":
                require(math.isfinite(value) and value > 0, field.name, "must be above 0")
        require(0 <= self.overlap < 1, "overlap", "is a fraction of l: from 0 to below 1")
        require(self.window_samples >= 16, "window_seconds", "must span at least 16 samples")
        require(self.hop_samples >= 1, "overlap", "leaves a hop of less than one sample")
        require(
            self.fft_size <= MAX_FFT_SIZE,
            "window_seconds",
            f"times fft_padding needs an FFT above the limit of {MAX_FFT_SIZE} points",
        )
        require(
            self.lowest_hz <= self.sample_rate / 4,
            "lowest_hz",
            f"must lie at least an octave below the Nyquist frequency, {self.sample_rate / 2:g} Hz",
        )
        require(self.pixel in PIXEL_KINDS, "pixel", f"must be one of {', '.join(PIXEL_KINDS)}")
        require(
            max(self.rows, self.pitches) / self.frame_seconds <= MAX_PIXELS_PER_SECOND,
            "pitches_per_octave",
            f"with these n, l and l_o passes the limit of {MAX_PIXELS_PER_SECOND} pixels a second",
        )

    @property
    def window_samples(self) -> int:
        return round(self.window_seconds * self.sample_rate)

    @property
    def hop_samples(self) -> int:
        return int(self.window_samples * (1 - self.overlap) + 1e-9)

    @property
    def frame_seconds(self) -> float:
        """This is the true hop. Assuming l − l_o instead would drift 0.14 s a minute."""
        return self.hop_samples / self.sample_rate

    @property
    def fft_size(self) -> int:
        return 1 << (self.window_samples * self.fft_padding - 1).bit_length()

    @property
    def pitches(self) -> int:
        """This is the number of filters between f0 and the Nyquist frequency."""
        return int(self.pitches_per_octave * math.log2(self.sample_rate / 2 / self.lowest_hz))

    @property
    def rows(self) -> int:
        return self.pitches_per_octave * self.octaves


@dataclass(frozen=True, kw_only=True)
class FingerprintSettings(ImageSettings):
    """These settings lead from the image to the dictionary, feature points and fingerprints."""

    peak_radius_seconds: float = 0.25
    peak_radius_octaves: float = 0.125
    patterns: int = 10  # c
    pattern_seconds: float = 2.0  # w_t
    patch_octaves: float = 1.0  # w_p / m
    scales: int = 30
    shortest_scale_seconds: float = 1.0
    longest_scale_seconds: float = 4.0
    stable_share: float = 0.5
    time_coefficients: int = 12  # q
    chroma_coefficients: int = 12  # r
    dct_orders: str = "from_0"
    clustered: str = "pixels"

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.shortest_scale_seconds <= self.longest_scale_seconds,
            "shortest_scale_seconds",
            "must not exceed longest_scale_seconds",
        )
        require(self.stable_share < 1, "stable_share", "must be below 1")
        for key, known in (("dct_orders", DCT_ORDERS), ("clustered", CLUSTERED)):
            require(getattr(self, key) in known, key, f"must be one of {', '.join(known)}")

    @property
    def first_order(self) -> int:
        """This is the lowest DCT order on each axis. From 0, the DC value is dropped later."""
        return DCT_ORDERS.index(self.dct_orders)

    @property
    def patch_rows(self) -> int:
        return max(1, round(self.patch_octaves * self.pitches_per_octave))


@taking_symbols
@dataclass(frozen=True, kw_only=True)
class Settings(FingerprintSettings):
    """Hold the settings of the paper's method. The defaults are those of the report.

    The settings are keywords, and are the keys of the config's section `method`. The paper's
    symbols `l`, `l_o`, `m`, `n` and `f0` work as keywords too. The object is frozen, so use
    `dataclasses.replace` to get a changed one.

    Parameters
    ----------
    sample_rate : int
        The rate in Hz at which audio is analysed (f_s). `time_chroma` resamples to it.
    window_seconds : float
        The length of the STFT's window (l).
    overlap : float
        The share of a window that the next one overlaps (l_o), from 0 to below 1.
    pitches_per_octave : int
        The number of the image's rows in an octave (m).
    octaves : int
        Pitches that lie so many octaves apart share a row (n).
    lowest_hz : float
        The frequency of row 0 (f0).
    fft_padding : int
        The FFT's size is the first power of two that holds so many windows.
    pixel : {"energy", "magnitude", "log"}
        A pixel is the summed energy, its square root or its logarithm.
    peak_radius_seconds, peak_radius_octaves : float
        A candidate is the highest pixel within this time and this distance in pitch.
    patterns : int
        The size of the dictionary (c).
    pattern_seconds : float
        The width of the patches from which the dictionary is learned (w_t).
    patch_octaves : float
        The height of every patch (w_p / m).
    scales : int
        The number of patch widths that are tried at each candidate.
    shortest_scale_seconds, longest_scale_seconds : float
        The narrowest and the widest of those widths.
    stable_share : float
        A candidate is a feature point if one pattern wins more than this share of the widths.
    time_coefficients, chroma_coefficients : int
        The numbers of DCT coefficients along time (q) and along pitch (r).
    dct_orders : {"from_0", "from_1"}
        The orders start at 0 and leave out the DC value, or start at 1 on both axes.
    clustered : {"pixels", "unit_pixels", "coefficients"}
        k-means clusters the patches' pixels, those scaled to length 1, or their standardised DCT
        coefficients.
    angle_ratio : float
        The α of equation 1. Pass it to `match` as `ratio`.
    neighbour_radians : float
        `identify` takes only nearest neighbours within this angle.
    vote_seconds : float
        The length of the window that votes for a song (Δ).
    vote_share : float
        The share of a window's pairs that its song needs (r), above 0.5.
    stretch_tolerance, offset_tolerance_seconds : float
        How far a pair may be from the commonest stretch (δ_a) and offset (δ_b) in figure 9.
    fewest_matches : int
        The number of pairs that a window, and then a fitted line, needs.
    neighbour_ratio : float
        `identify` also asks for this ratio of angles. 1 asks for none, and 0.6 is equation 1.

    Attributes
    ----------
    frame_seconds : float
        The time from one frame of the image to the next.
    rows : int
        The number of the image's rows, m × n.
    pitches : int
        The number of filters between f0 and the Nyquist frequency.
    patch_rows : int
        The height of a patch in rows.
    window_samples, hop_samples, fft_size : int
        The STFT's sizes, in samples.
    first_order : int
        The lowest DCT order, 0 or 1.

    Raises
    ------
    SettingsError
        If a value is out of range. The message names its key.

    Examples
    --------
    >>> import timechroma
    >>> settings = timechroma.Settings(m=36, lowest_hz=55)
    >>> settings.rows, round(settings.frame_seconds, 3)
    (144, 0.025)
    """

    angle_ratio: float = 0.6  # α
    neighbour_radians: float = 0.3
    vote_seconds: float = 10.0  # Δ
    vote_share: float = 0.7  # r
    stretch_tolerance: float = 0.1  # δ_a
    offset_tolerance_seconds: float = 0.5  # δ_b
    fewest_matches: int = 5
    neighbour_ratio: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.angle_ratio <= 1, "angle_ratio", "must be at most 1")
        require(self.neighbour_ratio <= 1, "neighbour_ratio", "must be at most 1")
        require(0.5 < self.vote_share <= 1, "vote_share", "must be above 0.5 and at most 1")
