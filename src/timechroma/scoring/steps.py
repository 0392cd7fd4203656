"""The tables that follow one query through a method, step by step."""

from collections.abc import Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd

from timechroma.copies import Copy

FRAMES_POOLED = 3


def grey_image(image: np.ndarray, frame_seconds: float) -> pd.DataFrame:
    """An image in 100 grey levels, with a line for every few frames."""
    pooled = np.maximum.reduceat(image, np.arange(0, len(image), FRAMES_POOLED))
    grey = np.round(99 * np.minimum(pooled / max(np.quantile(pooled, 0.998), 1e-12), 1)).astype(int)
    times = pd.DataFrame({"time": np.arange(len(grey)) * FRAMES_POOLED * frame_seconds})
    return times.join(pd.DataFrame(grey).add_prefix("row_"))


def copy_steps(step: str, copies: Iterable[Copy]) -> pd.DataFrame:
    table = pd.DataFrame([{"step": step, **asdict(copy)} for copy in copies])
    return table.loc[:, :"query_track"] if len(table) else table
