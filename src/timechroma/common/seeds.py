"""Random numbers depend on the run's seed and their purpose, never on the order of jobs."""

import hashlib

import numpy as np


def generator(seed: int, *purpose: object) -> np.random.Generator:
    """Return a generator that is seeded by `seed` and the words of `purpose` alone."""
    digest = hashlib.sha256("/".join(map(str, (seed, *purpose))).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))
