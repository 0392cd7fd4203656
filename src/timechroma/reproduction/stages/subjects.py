"""The audio that the reproduction attacks: a mash-up, or songs and their clips."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
import soundfile

from timechroma.corpus.songs import Corpus, Song
from timechroma.errors import TimechromaError

MASHUPS = ("mashup", "study", "tuning", "ablation", "medley")


def scored(songs: Sequence[Song], tuned_on: Collection[str], most: int = 0) -> list[Song]:
    """The songs that no method was tuned on: all, or the first `most` of their random order."""
    return [song for song in songs if song.title not in tuned_on][: most or None]


def in_turn(songs: Sequence[Song]) -> list[Song]:
    """One song from each collection in turn, so that the first few come from all of them."""
    taken, turns = Counter[str](), []
    for song in songs:
        turns.append(taken[song.collection])
        taken[song.collection] += 1
    return [songs[index] for index in np.argsort(turns, kind="stable")]


def draw_evenly(songs: Sequence[Song], count: int, random: np.random.Generator) -> list[Song]:
    """`count` random songs from the collections in turn, none twice until all have been used."""
    order = in_turn([songs[index] for index in random.permutation(len(songs))])
    return [order[index % len(order)] for index in range(count if order else 0)]


def batch(
    subject: str, shard: int, source: str, selection: Mapping, seed: int
) -> Iterator[tuple[str, np.ndarray]]:
    """Names and samples. `source` is a mash-up's audio, or else the corpus."""
    if subject in MASHUPS:
        yield subject, soundfile.read(source, dtype="float32")[0]
        return
    songs, _ = Corpus(source).split(selection.get("absent", 0))
    songs = scored(songs, selection.get("tuned_on", []), selection.get("most", 0))
    for song in songs[shard :: selection["shards"]]:
        yield song.id, song.clip(selection.get("seconds", 0), seed)


def named(what: str, source: str, seconds: float, seed: int) -> np.ndarray:
    """A mash-up, or the clip of the song whose id is `what`."""
    if what in MASHUPS:
        return soundfile.read(source, dtype="float32")[0]
    for song in Corpus(source).songs:
        if song.id == what:
            return song.clip(seconds, seed)
    raise TimechromaError(f"{what} is not mashup, study or an id in tables/songs.csv")
