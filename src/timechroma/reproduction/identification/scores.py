"""Compute the rates of song identification, and the intervals of figure 8."""

from collections.abc import Iterator, Sequence

import pandas as pd

from timechroma.analysis.settings import Settings
from timechroma.attacks.catalogue import describe
from timechroma.reproduction.identification.identifying import Searched
from timechroma.scoring.views.identification import summarise_identification


def identification_table(counts: pd.DataFrame, snippets_played: int) -> pd.DataFrame:
    """Give one method's rates under each attack, from its counts for each snippet."""
    return pd.DataFrame(
        describe(str(attack)) | summarise_identification(attack_counts, snippets_played)
        for attack, attack_counts in counts.groupby("attack", sort=False)
    )


def intervals(search: Searched, attacks: Sequence[str], settings: Settings) -> Iterator[dict]:
    """Yield where each song plays, where it wins the vote, and where its copy is located."""
    for attack in attacks:
        voted, copies = search.decide(attack, settings)
        spans = [("true", c.song, c.query_start, c.query_end) for c in search.truth(attack)]
        spans += [("voted", search.names[song], start, end) for song, start, end in voted]
        spans += [("refined", c.song, c.query_start, c.query_end) for c in copies]
        for stage, song, start, end in spans:
            place = {"attack": attack, "stage": stage, "song": song, "start": start, "end": end}
            yield place | {"indexed": song in search.names}
