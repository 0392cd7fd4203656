"""Register the paper's method, and its other readings, beside the baselines."""

from dataclasses import replace

import numpy as np

from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.methods import METHODS, ON_MAGNITUDES, Recording, method


@method(label="Proposed", needs=("image", "dictionary"))
def proposed(recording: Recording) -> np.ndarray:
    return fingerprint(
        recording.image, recording.dictionary, recording.settings, span=recording.span
    )


# This reads “excluding the DC value” as leaving out order 0 on both axes.
METHODS["proposed_orders"] = replace(
    METHODS["proposed"], label="Proposed (orders 1 to 12)", reading={"dct_orders": "from_1"}
)
# This scales each patch to unit length before k-means, so that loudness makes no cluster.
METHODS["proposed_unit"] = replace(
    METHODS["proposed"], label="Proposed (unit patches)", reading={"clustered": "unit_pixels"}
)


@method(
    label="Proposed (tuned)",
    needs=("image", "dictionary"),
    reading={**ON_MAGNITUDES, "clustered": "coefficients"},
    choices={
        "exponent": (1, 0.5, 0.75, 1.5, 2),
        "radius_seconds": (0.25, 0.1, 0.17, 0.35, 0.5),
        "radius_octaves": (0.125, 0.05, 0.08, 0.19, 0.28),
    },
)
def proposed_tuned(
    recording: Recording, *, exponent: float, radius_seconds: float, radius_octaves: float
) -> np.ndarray:
    """Fingerprint in the best form that we could find. Every number that the paper gives stays."""
    settings = replace(
        recording.settings, peak_radius_seconds=radius_seconds, peak_radius_octaves=radius_octaves
    )
    return fingerprint(
        recording.image**exponent, recording.dictionary, settings, span=recording.span
    )
