"""The numbers behind the figures that show the method at work."""

from itertools import product

import numpy as np
import pandas as pd

from timechroma.analysis.image import filter_gain, time_chroma
from timechroma.analysis.settings import FingerprintSettings, Settings
from timechroma.attacks.catalogue import Attack
from timechroma.experiments.reproduction.robustness import Tolerances, in_place
from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.matching import match


def filters() -> pd.DataFrame:
    """Figure 1's example: 12 filters an octave, over three octaves from 37.5 Hz."""
    pitch, distance = np.array(list(product(range(37), np.linspace(-0.75, 0.75, 25)))).T
    hertz = 37.5 * 2 ** ((pitch + distance) / 12)
    return pd.DataFrame({"pitch": pitch, "hertz": hertz, "gain": filter_gain(distance)})


def patterns(dictionary: np.ndarray, settings: FingerprintSettings) -> pd.DataFrame:
    """Each pattern's DCT coefficients, with 0 for the DC value."""
    shape = (len(dictionary), settings.time_coefficients, settings.chroma_coefficients)
    pattern, time_order, chroma_order = np.indices(shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "pattern": pattern + 1,
            "time_order": time_order,
            "chroma_order": chroma_order,
            "coefficient": np.pad(dictionary, ((0, 0), (1, 0))).ravel().round(5),
            "seconds": settings.pattern_seconds,
            "octaves": settings.patch_octaves,
        }
    )


def example(
    before: np.ndarray,
    after: np.ndarray,
    attack: str,
    dictionary: np.ndarray,
    settings: Settings,
    tolerances: Tolerances,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One clip and its attacked copy: their images (grey levels by row), and their points."""
    images = {"original": time_chroma(before, settings), attack: time_chroma(after, settings)}
    original, attacked = (fingerprint(image, dictionary, settings) for image in images.values())
    source, copy = match(original, attacked, ratio=settings.angle_ratio)
    correct = in_place(original[source], attacked[copy], Attack.parse(attack), settings, tolerances)
    greys, points = [], []
    for (name, image), found, paired in zip(
        images.items(), (original, attacked), (source[correct], copy[correct]), strict=True
    ):
        grey = np.round(99 * np.sqrt(image / max(image.max(), 1e-12))).astype(int)
        frames = pd.DataFrame(
            {"attack": name, "time": np.arange(len(grey)) * settings.frame_seconds}
        )
        greys.append(frames.join(pd.DataFrame(grey).add_prefix("row_")))
        pair = np.full(len(found), np.nan)
        pair[paired] = np.arange(len(paired))
        points.append(
            pd.DataFrame({"attack": name, "time": found["time"], "row": found["row"], "pair": pair})
        )
    return pd.concat(greys), pd.concat(points)
