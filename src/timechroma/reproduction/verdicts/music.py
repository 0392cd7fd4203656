"""The headline rates and the claims, for each kind of music on its own."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from timechroma.reproduction.verdicts.claims import claims
from timechroma.reproduction.verdicts.outcomes import SCALING, Outcomes
from timechroma.scoring.uncertainty import interval

COUNTS = ("song_robustness", "song_association", "song_identification")
# (measure, range), each over tempo, pitch and speed
HEADLINES = (("per match, with the scale", "named"), ("song", "named"), ("song", "beyond"))


def by_music(run: Outcomes, album: str) -> dict[str, Outcomes]:
    """The outcomes of each game, and of the album under its name if the run has one."""
    songs = run.tables["songs"]
    games = songs["collection"].str.partition("-")[0]  # a game's packages begin with its name
    kinds = {}
    for game, own in songs.groupby(games)["song"]:
        tables = {name: run.tables[name][run.tables[name]["song"].isin(own)] for name in COUNTS}
        if any(len(table) for table in tables.values()):
            kinds[str(game)] = Outcomes(tables, run.rules)
    if f"{COUNTS[0]}_album" in run.tables:
        kinds[album] = Outcomes({name: run.tables[f"{name}_album"] for name in COUNTS}, run.rules)
    return kinds


def music_table(kinds: Mapping[str, Outcomes]) -> pd.DataFrame:
    lines = []
    for music, whole in kinds.items():
        run = whole.compared
        for method in ("proposed", "audiosift"):
            for measure, span in HEADLINES:
                rate, songs = (
                    run.mean(method, measure, *SCALING, span=span),
                    run.songs(method, measure),
                )
                lines.append((music, method, measure, span, *interval(rate, songs), songs))
    columns = ["music", "method", "measure", "range", "value", "low", "high", "songs"]
    return pd.DataFrame(lines, columns=columns)


def music_verdicts(kinds: Mapping[str, Outcomes], interval_attacks: Sequence[str]) -> pd.DataFrame:
    """Each claim's primary reading. Few songs settle little, so `meets_rule` goes by the value."""
    lines = []
    for music, run in kinds.items():
        for claim in claims(run, interval_attacks):
            found = claim.finding(claim.primary)
            if not math.isnan(found.ours):
                lines.append((music, claim.key, *found, claim.holds_at(found.ours), claim.songs))
    columns = ["music", "key", "ours", "low", "high", "verdict", "meets_rule", "songs"]
    return pd.DataFrame(lines, columns=columns)
