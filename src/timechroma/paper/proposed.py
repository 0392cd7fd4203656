"""The paper's method behind the interface that it shares with the baselines."""

import numpy as np

from timechroma.paper.fingerprints import fingerprint
from timechroma.paper.methods import Recording, method


@method(label="Proposed", needs=("image", "dictionary"))
def proposed(recording: Recording) -> np.ndarray:
    return fingerprint(recording.image, recording.dictionary, recording.settings)
