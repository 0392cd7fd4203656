"""The parameter study measures how well local maxima, and the patches around them, survive.

A maximum is kept if the attacked version has one within the robustness tolerances (and at least
half a pixel) of where the attack puts it. Neighbourhoods are sized in seconds, hertz or octaves,
so that every setting is asked the same question.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from timechroma.analysis.image import fold, pitch_energy, to_pixels
from timechroma.analysis.maxima import candidates, local_maxima
from timechroma.analysis.patches import centred_basis, patch_coefficients, standardise, whole_basis
from timechroma.analysis.settings import SYMBOLS, FingerprintSettings
from timechroma.attacks.catalogue import ORIGINAL, Attack
from timechroma.attacks.study_attacks import STUDY_ATTACKS
from timechroma.copies import Copy
from timechroma.paper.matching import row_difference
from timechroma.reproduction.robustness.matches import Tolerances
from timechroma.scoring.uncertainty import share

PAIRS_CORRELATED = 600
SPECTROGRAM_PEAK_HERTZ = 60
SPECTROGRAM_PATCH_HERTZ = 400


@dataclass(frozen=True)
class Plane:
    """A plane is a spectrogram or a time-chroma image. `octave_of` gives each row's pitch."""

    pixels: np.ndarray
    frames: np.ndarray
    rows: np.ndarray
    octave_of: Callable[[np.ndarray], np.ndarray]
    patch_rows: int
    period_octaves: float | None = None


def study_grid(
    plane: str,
    grid: Mapping[str, list],
    signals: Mapping[str, np.ndarray],
    truth: Sequence[Copy],
    base: FingerprintSettings,
    tolerances: Tolerances,
) -> pd.DataFrame:
    """Count, for each song, at each l and l_o if `plane` is "stft", or else at each m, n and f0.

    `signals` maps each attack to its audio, shape (samples,).
    """
    tables = []
    if plane == "stft":
        for window, overlap in product(grid["window_seconds"], grid["overlap"]):
            settings = replace(base, window_seconds=window, overlap=overlap)
            counts = study_spectrogram(signals, truth, settings, tolerances)
            tables.append(counts.assign(l=window, l_o=overlap))
    else:
        for pitches, lowest in product(grid["pitches_per_octave"], grid["lowest_hz"]):
            settings = replace(base, pitches_per_octave=pitches, lowest_hz=lowest)
            by_octaves = study_image(signals, truth, settings, tolerances, grid["octaves"])
            for octaves, counts in zip(grid["octaves"], by_octaves, strict=True):
                tables.append(counts.assign(m=pitches, n=octaves, f0=lowest))
    return pd.concat(tables)


def study_table(counts: pd.DataFrame) -> pd.DataFrame:
    """Return a row of rates for each setting of `study_grid`."""
    keys = [symbol for symbol in SYMBOLS if symbol in counts]
    return pd.DataFrame(
        dict(zip(keys, values, strict=True))
        | share(setting_counts, "kept", "maxima", "kept")
        | share(setting_counts, "sum", "pairs", "correlation", unit="score")
        for values, setting_counts in counts.groupby(keys, sort=False)
    )


def study_spectrogram(
    signals: Mapping[str, np.ndarray],
    truth: Sequence[Copy],
    settings: FingerprintSettings,
    tolerances: Tolerances,
) -> pd.DataFrame:
    """Return the study's counts at these l and l_o.

    `signals` maps each attack to its audio, shape (samples,).
    """
    import librosa

    bin_hertz = settings.sample_rate / settings.window_samples

    def plane(samples: np.ndarray) -> Plane:
        """Return the spectrogram and its maxima, for audio of shape (samples,)."""
        spectrum = librosa.stft(
            samples, n_fft=settings.window_samples, hop_length=settings.hop_samples
        )
        pixels = np.abs(spectrum).T
        maxima = local_maxima(
            pixels,
            frame_radius=max(1, round(settings.peak_radius_seconds / settings.frame_seconds)),
            row_radius=max(1, round(SPECTROGRAM_PEAK_HERTZ / bin_hertz)),
            wrap=False,
        )
        height = max(2, round(SPECTROGRAM_PATCH_HERTZ / bin_hertz))
        return Plane(pixels, *maxima, lambda rows: np.log2(np.maximum(rows, 0.25)), height)

    return _measure(lambda attack: plane(signals[attack]), truth, settings, tolerances)


def study_image(
    signals: Mapping[str, np.ndarray],
    truth: Sequence[Copy],
    settings: FingerprintSettings,
    tolerances: Tolerances,
    octaves: Sequence[int],
) -> list[pd.DataFrame]:
    """Return the counts at these m and f0, for each n in `octaves`.

    `signals` maps each attack to its audio, shape (samples,).
    """
    energy = {
        attack: np.concatenate(list(pitch_energy([samples], settings)))
        for attack, samples in signals.items()
    }

    def measure(folded: FingerprintSettings) -> pd.DataFrame:
        def plane(attack: str) -> Plane:
            pixels = to_pixels(fold(energy[attack], folded.rows), folded.pixel)
            return Plane(
                pixels,
                *candidates(pixels, folded),
                lambda rows: rows / folded.pitches_per_octave,
                folded.patch_rows,
                folded.octaves,
            )

        return _measure(plane, truth, folded, tolerances)

    return [measure(replace(settings, octaves=n)) for n in octaves]


def _measure(
    plane_of: Callable[[str], Plane],
    truth: Sequence[Copy],
    settings: FingerprintSettings,
    tolerances: Tolerances,
) -> pd.DataFrame:
    original = plane_of(ORIGINAL)
    starts = [snippet.query_start for snippet in truth]
    snippet = np.searchsorted(starts, original.frames * settings.frame_seconds, "right") - 1
    one_pixel = Tolerances(settings.frame_seconds, 1 / settings.pitches_per_octave)
    counts = []
    for name in STUDY_ATTACKS:
        attack, attacked = Attack.parse(name), plane_of(name)
        source, copy = _matching_pairs(original, attacked, attack, settings, tolerances)
        table = pd.DataFrame({"song": snippet, "maxima": 1, "kept": 0, "sum": 0.0, "pairs": 0})
        table.loc[source, "kept"] = 1
        table["kept_closely"] = 0
        table.loc[
            _matching_pairs(original, attacked, attack, settings, one_pixel)[0], "kept_closely"
        ] = 1
        step = max(1, len(source) // PAIRS_CORRELATED)
        before = _patches(original, source[::step], 1, settings)
        after = _patches(attacked, copy[::step], attack.tempo, settings)
        table.loc[source[::step], "sum"] = (before * after).sum(axis=1)
        table.loc[source[::step], "pairs"] = 1
        counts.append(table)
    return pd.concat(counts).groupby("song", as_index=False).sum()


def _matching_pairs(
    original: Plane,
    attacked: Plane,
    attack: Attack,
    settings: FingerprintSettings,
    tolerances: Tolerances,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices, shape (pairs,), of the maxima that survive and of their partners."""
    expected = KDTree(original.frames[:, None] / attack.tempo)
    reach = max(tolerances.seconds / attack.tempo / settings.frame_seconds, 0.5)
    near = expected.sparse_distance_matrix(
        KDTree(attacked.frames[:, None]), reach + 1e-9, output_type="ndarray"
    )
    source, copy = near["i"], near["j"]
    rows = attacked.rows[copy]
    octaves_off = attacked.octave_of(rows) - original.octave_of(original.rows[source])
    octaves_off -= attack.semitones / 12
    if original.period_octaves:
        octaves_off = row_difference(octaves_off, original.period_octaves)
    half_pixel = attacked.octave_of(rows) - attacked.octave_of(rows - 0.5)
    close = np.abs(octaves_off) <= np.maximum(tolerances.octaves, half_pixel) + 1e-9
    survivors, first = np.unique(source[close], return_index=True)
    return survivors, copy[close][first]


def _patches(
    plane: Plane, points: np.ndarray, tempo: float, settings: FingerprintSettings
) -> np.ndarray:
    """Return the standardised patches, shape (points, coefficients), of the indexed maxima."""
    width = np.array([settings.pattern_seconds / tempo / settings.frame_seconds])
    chunks = patch_coefficients(
        plane.pixels,
        plane.frames[points],
        plane.rows[points],
        time_basis=centred_basis(width, settings.time_coefficients),
        row_basis=whole_basis(plane.patch_rows, settings.chroma_coefficients),
        wrap=plane.period_octaves is not None,
    )
    return standardise(np.concatenate(list(chunks))[:, 0])
