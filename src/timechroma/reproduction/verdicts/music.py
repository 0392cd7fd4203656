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
    """Return the outcomes of each game, and of the album under its name if the run has one."""
    songs = run.tables["songs"]
    games = songs["collection"].str.partition("-")[0]  # a game's packages begin with its name
    kinds = {}
    for game, game_songs in songs.groupby(games)["song"]:
        tables = {
            name: run.tables[name][run.tables[name]["song"].isin(game_songs)] for name in COUNTS
        }
        if any(len(table) for table in tables.values()):
            kinds[str(game)] = Outcomes(tables, run.rules)
    if f"{COUNTS[0]}_album" in run.tables:
        kinds[album] = Outcomes({name: run.tables[f"{name}_album"] for name in COUNTS}, run.rules)
    return kinds


def music_table(kinds: Mapping[str, Outcomes]) -> pd.DataFrame:
    rows = []
    for music, whole in kinds.items():
        run = whole.compared
        for method in ("proposed", "audiosift"):
            for measure, span in HEADLINES:
                rate, songs = (
                    run.mean(method, measure, *SCALING, span=span),
                    run.songs(method, measure),
                )
                rows.append((music, method, measure, span, *interval(rate, songs), songs))
    columns = ["music", "method", "measure", "range", "value", "low", "high", "songs"]
    return pd.DataFrame(rows, columns=columns)


def music_verdicts(kinds: Mapping[str, Outcomes], interval_attacks: Sequence[str]) -> pd.DataFrame:
    """Judge each claim's primary reading on each kind of music.

    Few songs settle little, so `meets_rule` goes by the value alone.
    """
    rows = []
    for music, run in kinds.items():
        for claim in claims(run, interval_attacks):
            finding = claim.finding(claim.primary)
            if not math.isnan(finding.ours):
                rows.append((music, claim.key, *finding, claim.holds_at(finding.ours), claim.songs))
    columns = ["music", "key", "ours", "low", "high", "verdict", "meets_rule", "songs"]
    return pd.DataFrame(rows, columns=columns)
