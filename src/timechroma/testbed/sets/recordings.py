"""The test set `recordings` holds the user's originals, and real recordings named after them."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from timechroma.common.names import printable
from timechroma.errors import TimechromaError


def truth_by_name(originals: Sequence[str], recordings: Sequence[str]) -> pd.DataFrame:
    """Pair each recording with the original that has the longest stem that its name begins with."""
    longest_first = sorted(originals, key=lambda path: -len(Path(path).stem))
    rows = []
    for recording in recordings:
        fitting = (
            path for path in longest_first if Path(recording).name.startswith(Path(path).stem)
        )
        if not (original := next(fitting, None)):
            raise TimechromaError(f"{printable(recording)}: its name begins with no original's")
        rows.append({"query": printable(recording), "song": printable(original)})
    if not rows:
        raise TimechromaError("real_recordings: the folder recordings holds no audio")
    return pd.DataFrame(rows)
