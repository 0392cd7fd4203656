import numpy as np

from timechroma import fingerprint, make_fingerprints, method


@method(label="Brief", needs=("image", "dictionary"))
def brief(recording):
    points = fingerprint(recording.image, recording.dictionary, recording.settings)
    vector = points["vector"][:, :63]
    vector = vector / np.linalg.norm(vector, axis=1, keepdims=True)
    return make_fingerprints(
        time=points["time"], row=points["row"], scale=points["scale"], vector=vector
    )
