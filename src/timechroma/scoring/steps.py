"""These tables follow one query through a method, step by step."""

from collections.abc import Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd

from timechroma.copies import Copy

FRAMES_POOLED = 3


def grey_image(image: np.ndarray, frame_seconds: float) -> pd.DataFrame:
    """Turn an image of shape (frames, pitches) into a table of 100 grey levels.

    The table has a row for every FRAMES_POOLED frames, with its `time` in seconds. The column row_K
    holds the image's pitch row K.
    """
    pooled = np.maximum.reduceat(image, np.arange(0, len(image), FRAMES_POOLED))
    grey = np.round(99 * np.minimum(pooled / max(np.quantile(pooled, 0.998), 1e-12), 1)).astype(int)
    times = pd.DataFrame({"time": np.arange(len(grey)) * FRAMES_POOLED * frame_seconds})
    return times.join(pd.DataFrame(grey).add_prefix("row_"))


def copy_steps(step: str, copies: Iterable[Copy]) -> pd.DataFrame:
    """Return a table with a row for each copy, labelled with its `step`."""
    table = pd.DataFrame([{"step": step, **asdict(copy)} for copy in copies])
    return table.loc[:, :"query_track"] if len(table) else table
