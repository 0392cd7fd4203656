"""Identify the songs in attacked mash-ups, from the neighbours that a search has found."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.mashups import after_attack, read_truth
from timechroma.common.files import PathLike, read_arrays, read_json
from timechroma.copies import Copy
from timechroma.paper.identification import VOTE_HOP_SECONDS, Interval, are_neighbours, locate, vote
from timechroma.scoring.views.identification import count_identified


class Searched(NamedTuple):
    """This record holds the neighbours that a search found for a mash-up, and its truth.

    `neighbours` holds pairs@ATTACK and angles@ATTACK. `names` are the database's songs.
    """

    neighbours: Mapping[str, np.ndarray]
    names: Sequence[str]
    unattacked: Sequence[Copy]

    @classmethod
    def read(cls, neighbours: PathLike, database: PathLike, truth: PathLike) -> "Searched":
        """Read the two files of the rule match_mashup, and the mash-up's truth."""
        return cls(dict(read_arrays(neighbours)), read_json(database)["songs"], read_truth(truth))

    def truth(self, attack: str) -> list[Copy]:
        return after_attack(self.unattacked, Attack.parse(attack))

    def decide(self, attack: str, settings: Settings) -> tuple[list[Interval], list[Copy]]:
        """Return the intervals that the windows vote for, and figure 9's copies of them."""
        is_neighbour = are_neighbours(self.neighbours[f"angles@{attack}"], settings)
        pairs = self.neighbours[f"pairs@{attack}"][is_neighbour]
        voted = vote(pairs, settings)
        return voted, locate(pairs, voted, self.names, settings)

    def counts(self, attacks: Iterable[str], settings: Settings) -> pd.DataFrame:
        """Return a row of counts for each attack and each snippet of a database song."""
        tables = []
        for attack in attacks:
            (voted, copies), truth = self.decide(attack, settings), self.truth(attack)
            missing = np.array(
                [self._left_out(snippet, voted) for snippet in truth if snippet.song in self.names]
            )
            tables.append(
                count_identified(copies, truth, self.names).assign(
                    attack=attack,
                    voted=np.isfinite(missing).astype(int),
                    included=(missing <= 0).astype(int),
                    nearly_included=(missing <= VOTE_HOP_SECONDS).astype(int),
                )
            )
        return pd.concat(tables, ignore_index=True)

    def _left_out(self, snippet: Copy, voted: Sequence[Interval]) -> float:
        """Return the seconds by which a snippet's best interval falls short at its worse end."""
        first, last = snippet.query_start, snippet.query_end
        return min(
            (
                max(start - first, last - end)
                for song, start, end in voted
                if start < last and end > first and self.names[song] == snippet.song
            ),
            default=np.inf,
        )
