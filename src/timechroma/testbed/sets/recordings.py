"""The test set `recordings`: the user's originals, and real recordings named after them."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from timechroma.common.names import printable
from timechroma.errors import TimechromaError


def truth_by_name(originals: Sequence[str], recordings: Sequence[str]) -> pd.DataFrame:
    """A recording holds the original with the longest stem that its name begins with."""
    longest_first = sorted(originals, key=lambda path: -len(Path(path).stem))
    lines = []
    for recording in recordings:
        fitting = (own for own in longest_first if Path(recording).name.startswith(Path(own).stem))
        if not (original := next(fitting, None)):
            raise TimechromaError(f"{printable(recording)}: its name begins with no original's")
        lines.append({"query": printable(recording), "song": printable(original)})
    if not lines:
        raise TimechromaError("real_recordings: the folder recordings holds no audio")
    return pd.DataFrame(lines)
