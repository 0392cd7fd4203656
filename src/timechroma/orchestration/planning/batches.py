"""Batches: the audio that one job of a stage handles. Each is named SUBJECT-SHARD.

    songs, album               whole songs, unattacked
    clips, album_clips         excerpts of the songs under the attacks of figures 4 to 7
    mashup, medley             the mash-up of the songs, and that of the album, under some attacks
    r3                         the mash-up, stretched by Rubber Band's finer engine
    study, tuning, ablation    the small mash-ups

The attacks under `attacks.other` have batches of their own, so that one more of them redoes little.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from timechroma.attacks.catalogue import ORIGINAL, by_other_engines
from timechroma.attacks.study_attacks import STUDY_ATTACKS
from timechroma.orchestration.planning.config import Config
from timechroma.reproduction.robustness.excerpts import CONTEXT_SECONDS

TYPICAL_SONG_SECONDS = 250
TYPICAL_ALBUM_SONGS = 12
# A batch of clips lies on disk as audio, images and fingerprints, which take 0.35 GB an hour.
MAX_CLIP_BATCH_SECONDS = 5 * 3600


class Batch(NamedTuple):
    """A batch is the audio of one job.

    `kind` is "songs", "clips" or "mashup". `source` is "corpus", "album" or a mash-up's name.
    The batch is one of `shards` equal shares of the songs that have the `roles`, under the
    `attacks`. `seconds` estimates its length.
    """

    kind: str
    source: str
    attacks: Sequence[str]
    seconds: float
    roles: Sequence[str] = ()
    shard: int = 0
    shards: int = 1


def clip_attacks(config: Config) -> list[str]:
    attacks, kinds = config["attacks"], ("tempo", "pitch", "speed", "noise")
    graded = [f"{kind}_{value:g}" for kind in kinds for value in attacks[kind]]
    return _unique([ORIGINAL, *graded, *attacks["other"]])


def mashup_attacks(config: Config) -> list[str]:
    identified = config["mashup"]["attacks"] or clip_attacks(config)
    return _unique(
        [ORIGINAL, *identified, *config["attacks"]["table1"], *config["attacks"]["intervals"]]
    )


def plan_batches(config: Config, song_count: int) -> dict[str, Batch]:
    song_seconds = min(TYPICAL_SONG_SECONDS, config["corpus"]["longest_seconds"])
    subjects: dict[str, Iterable[Batch]] = {}
    for whole, clips, source, songs, shards in (
        ("songs", "clips", "corpus", song_count, config["shards"]),
        ("album", "album_clips", "album", TYPICAL_ALBUM_SONGS, 1),
    ):
        seconds, roles = songs * song_seconds / shards, ("database", "attacked")
        subjects[whole] = [
            Batch("songs", source, [ORIGINAL], seconds, roles, shard, shards)
            for shard in range(shards)
        ]
        subjects[clips] = list(_clips(config, source, songs, song_seconds, shards))

    def mashup(name: str, snippets: float, attacks: Sequence[str]) -> Batch:
        seconds = snippets * sum(config["mashup"]["snippet_seconds"]) / 2
        return Batch("mashup", name, _unique(attacks), seconds * len(attacks))

    usual, further = _apart(mashup_attacks(config), config, config["attacks"]["table1"])
    shares = [usual[shard :: config["shards"]] for shard in range(config["shards"])]
    subjects["mashup"] = [
        mashup("mashup", config["mashup"]["snippets"], attacks)
        for attacks in (*shares, further)
        if attacks
    ]
    by_r3 = [name.replace("_", "_r3_") for name in config["readings"]["r3_attacks"]]
    subjects["r3"] = [mashup("mashup", config["mashup"]["snippets"], [name]) for name in by_r3]
    ablated = config["ablation"]["attacks"]
    by_engine = [name for names in by_other_engines(ablated).values() for name in names.values()]
    for name, snippets, attacks in (
        ("medley", config["album"]["snippets"], mashup_attacks(config)),
        ("study", config["study"]["snippets"], STUDY_ATTACKS),
        ("tuning", song_count / 8, config["tuning"]["attacks"]),
        ("ablation", config["ablation"]["snippets"], [*ablated, *by_engine]),
    ):
        subjects[name] = [mashup(name, snippets, [ORIGINAL, *attacks])]
    return {
        f"{subject}-{number}": batch
        for subject, batches in subjects.items()
        for number, batch in enumerate(batches)
    }


def _clips(
    config: Config, source: str, songs: int, song_seconds: float, min_shards: int
) -> Iterator[Batch]:
    """Songs that only the first method gets have batches of their own, which the others skip."""
    attacked = min(songs, config["clip_songs"] or songs)
    compared = min(attacked, config["compared_songs"] or attacked)
    counts = {"attacked": attacked}
    if compared < attacked:
        counts = {"compared": compared, "uncompared": attacked - compared}
    clip = config["clip_seconds"] + 2 * CONTEXT_SECONDS if config["clip_seconds"] else song_seconds
    usual, further = _apart(clip_attacks(config), config)
    for role, count in counts.items():
        for attacks, fewest_shards in ((usual, min_shards), (further, 0)):
            seconds = count * clip * len(attacks)
            shards = max(fewest_shards, math.ceil(seconds / MAX_CLIP_BATCH_SECONDS))
            for shard in range(shards):
                yield Batch("clips", source, attacks, seconds / shards, [role], shard, shards)


def _apart(
    attacks: Sequence[str], config: Config, fixed: Sequence[str] = ()
) -> tuple[list[str], list[str]]:
    """Split off the attacks under `attacks.other`, but for the `fixed` ones."""
    further = set(config["attacks"]["other"]) - {ORIGINAL, *fixed}
    return [a for a in attacks if a not in further], [a for a in attacks if a in further]


def _unique(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))
