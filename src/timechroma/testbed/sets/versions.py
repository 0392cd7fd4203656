"""The test set `versions` is a label's catalogue, in which every song has several recordings.

Few songs come with stems, so one song is the backing, and speech or another song's lead is the
voice. Titles are SONG#KIND. Every version is a reference, and each is aired in several ways.
All audio is mono at RATE, shape (samples,).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import combinations

import numpy as np
from numpy.random import Generator

from timechroma.attacks import engines
from timechroma.attacks.catalogue import Attack
from timechroma.attacks.mashups import after_attack, draw
from timechroma.attacks.scenes import Scenery
from timechroma.audio.rates import RATE
from timechroma.common.seeds import generator
from timechroma.copies import Copy
from timechroma.corpus.builder import Source
from timechroma.corpus.performances import piece_of
from timechroma.corpus.songs import Song
from timechroma.scoring.truth import Relation, Relations
from timechroma.testbed.sets.exporting import query_id
from timechroma.testbed.sets.field import Query, lead
from timechroma.testbed.sets.queries import NamedQuery

SONGS_IN_FAMILY = 4  # They give the backing, the remix's backing, the adverts' bed and the lead.
SECONDS, ADVERT_SECONDS, EXCERPT_SECONDS = 100, 25, 15
VERSES = (0.1, 0.45), (0.55, 0.9)  # Starts and ends are shares of the song's length.
RADIO_EDIT_SECTIONS = (0.05, 0.4), (0.6, 0.92)
VOICE_DECIBELS, ADVERT_DECIBELS = (-6, 0), 6  # These are levels over the backing.
MUTED_WORDS, WORD_SECONDS, PHRASE_SECONDS = 4, 0.4, 2
MAX_LEAD_IN_SECONDS = 0.5  # No two masters begin at the same sample.
TALK_SECONDS, TALK_DECIBELS = (15, 10), 10  # A presenter talks over an airing's start and its end.
PRESENTER_SECONDS = 60  # The presenter has the end of each voice's talk, which no master holds.
MASTERING = "bass=g=3,treble=g=3,acompressor=threshold=0.1:ratio=4:makeup=2,alimiter=level=0"
BROADCAST = (
    "equalizer=f=90:g=5,equalizer=f=2500:g=4,dynaudnorm=f=150:g=7,"
    "acompressor=threshold=0.06:ratio=8:attack=3:release=80:makeup=4,alimiter=level=0"
)
STREAM_KILOBITS = 64


class Family:
    """A family holds the stems that one song's versions are mixed from."""

    def __init__(self, songs: Sequence[Song], talk: np.ndarray, *, is_spoken: bool) -> None:
        self._songs, self._is_spoken = songs, is_spoken
        self._advert, self._lyrics = np.split(_levelled(talk), [len(talk) // 4])
        self._length = round(min(SECONDS, songs[0].seconds) * RATE)

    def master(self, kind: str) -> np.ndarray:
        """Mix one kind of version, after a short silence of random length."""
        lead_in = int(self._random(kind).integers(round(MAX_LEAD_IN_SECONDS * RATE)))
        return np.pad(KINDS[kind](self), (lead_in, 0)).astype(np.float32)

    def album(self) -> np.ndarray:
        return self.instrumental() + self._voice

    def instrumental(self) -> np.ndarray:
        return self._stem(0, self._length)

    def radio_edit(self) -> np.ndarray:
        return np.concatenate(
            [self.album()[self._within(section)] for section in RADIO_EDIT_SECTIONS]
        )

    def clean(self) -> np.ndarray:
        """Mix the song with a few words muted, which are drawn from the louder half."""
        voice, word = self._voice.copy(), round(WORD_SECONDS * RATE)
        words = voice[: len(voice) // word * word].reshape(-1, word)
        levels = words.std(axis=1)
        loud = np.flatnonzero(levels >= np.median(levels[levels > 0]))
        words[self._random("words").choice(loud, MUTED_WORDS, replace=False)] = 0
        return self.instrumental() + voice

    def remix(self) -> np.ndarray:
        return self._stem(1, self._length) + self._voice

    def remaster(self) -> np.ndarray:
        return _filtered(self.album(), MASTERING)

    def advert(self, *, has_other_phrase: bool) -> np.ndarray:
        length, changed = ADVERT_SECONDS * RATE, PHRASE_SECONDS * RATE
        talk = np.resize(self._advert, length + changed)
        if has_other_phrase:
            talk[length - 2 * changed : length - changed] = talk[length:]
        return self._stem(2, length) + talk[:length] * 10 ** (ADVERT_DECIBELS / 20)

    @cached_property
    def _voice(self) -> np.ndarray:
        is_sung, voice = np.zeros(self._length, bool), np.zeros(self._length)
        for verse in VERSES:
            is_sung[self._within(verse)] = True
        stem = self._lyrics if self._is_spoken else lead(self._stem(3, self._length))
        voice[is_sung] = _levelled(np.resize(stem, is_sung.sum()))
        return voice * 10 ** (self._random("voice").uniform(*VOICE_DECIBELS) / 20)

    def _stem(self, number: int, length: int) -> np.ndarray:
        samples = self._songs[number].excerpt(length / RATE, self._random(number))[1]
        return _levelled(np.resize(samples, length))

    def _within(self, shares: tuple[float, float]) -> slice:
        return slice(*(round(share * self._length) for share in shares))

    def _random(self, purpose: str | int) -> Generator:
        return generator(0, "versions", self._songs[0].title, purpose)


KINDS: dict[str, Callable[[Family], np.ndarray]] = {
    "Album version": Family.album,
    "Instrumental": Family.instrumental,
    "Radio edit": Family.radio_edit,
    "Clean version": Family.clean,
    "Remix": Family.remix,
    "Remaster": Family.remaster,
    "Advert": partial(Family.advert, has_other_phrase=False),
    "Advert with another line": partial(Family.advert, has_other_phrase=True),
}


def sources(songs: Sequence[Song], scenery: Scenery, families: int) -> list[Source]:
    """Return a source for each version of each family.

    Families share no song and no words, so there are fewer of them if the songs run out.
    """
    families = max(1, min(families, len(songs) // SONGS_IN_FAMILY))
    longest = sorted(songs, key=lambda song: (-min(song.seconds, SECONDS), song.id))
    drawn = draw(longest, SONGS_IN_FAMILY * families, generator(0, "versions"))
    drawn.sort(key=longest.index)
    speech = np.concatenate([talk[: -PRESENTER_SECONDS * RATE] for talk in scenery.talks])
    masters = []
    for number, talk in enumerate(np.array_split(speech, families)):
        backing, *_ = members = drawn[number::families]
        family = Family(members, talk, is_spoken=number % 2 == 0)
        masters += [
            Source(f"{backing.title}#{kind}", backing.collection, "", partial(family.master, kind))
            for kind in KINDS
        ]
    return masters


def relations(masters: Sequence[Song]) -> Relations:
    """Mark a family's versions as sharing sound. Its adverts share only with each other."""
    return {
        frozenset((master.id, other.id)): Relation.SHARED
        for master, other in combinations(masters, 2)
        if piece_of(master) == piece_of(other)
        and ("#Advert" in master.title) == ("#Advert" in other.title)
    }


def _as_it_is(master: Song, scenery: Scenery, random: Generator) -> Query:
    samples = master.read()
    return samples, [Copy(master.id, 0, master.seconds, 0, master.seconds, 1, 0, 1)]


def _processed(master: Song, scenery: Scenery, random: Generator) -> Query:
    samples, truth = _as_it_is(master, scenery, random)
    return engines.through_mp3(_filtered(samples, BROADCAST), RATE, STREAM_KILOBITS), truth


def _faster(master: Song, scenery: Scenery, random: Generator) -> Query:
    """Speed a song up in either way that stations do: as a tape does, or with the pitch kept."""
    samples, (copy,) = _as_it_is(master, scenery, random)
    attack = Attack.parse(random.choice(["speed_1.03", "atempo_1.03"]))
    faster = attack.apply(samples, random)
    return faster, after_attack([copy], attack)


def _talked_over(master: Song, scenery: Scenery, random: Generator) -> Query:
    samples, truth = _as_it_is(master, scenery, random)
    first, last = (min(seconds * RATE, len(samples) // 4) for seconds in TALK_SECONDS)
    level = samples.std()
    for part in (slice(first), slice(-last, None)):
        ducked = samples[part] * 10 ** (-TALK_DECIBELS / 20)
        samples[part] = ducked + level * scenery.talk(len(ducked), random)
    return samples, truth


def _excerpt(master: Song, scenery: Scenery, random: Generator) -> Query:
    start, samples = master.excerpt(EXCERPT_SECONDS, random)
    seconds = len(samples) / RATE
    truth = [Copy(master.id, 0, seconds, start, start + seconds, 1, 0, 1)]
    return _filtered(samples, BROADCAST), truth


AIRINGS = {
    "As it is": _as_it_is,
    "Processed": _processed,
    "3% faster": _faster,
    "Talked over": _talked_over,
    "Excerpt": _excerpt,
}


def queries(masters: Sequence[Song], scenery: Scenery, shard: slice) -> Iterator[NamedQuery]:
    """Yield the airings in the slice `shard`, each after a few words of a presenter.

    Names are AIRING@KIND@SONG.
    """
    scenery = scenery._replace(talks=[talk[-PRESENTER_SECONDS * RATE :] for talk in scenery.talks])
    planned = [(airing, master) for airing in AIRINGS for master in masters]
    for airing, master in planned[shard]:
        random = generator(0, "airing", airing, master.title)
        samples, (copy,) = AIRINGS[airing](master, scenery, random)
        words = scenery.talk(round(random.uniform(1, 4) * RATE), random)
        aired = np.concatenate([words, _levelled(samples)]).astype(np.float32)
        song, _, kind = master.title.rpartition("#")
        name = f"{airing}@{kind}@{query_id(song)}"
        yield name, aired, [copy.later(len(words) / RATE)]


def _filtered(samples: np.ndarray, graph: str) -> np.ndarray:
    """Apply an ffmpeg filter graph at a master's usual level, which a compressor assumes."""
    return engines.fit(engines.ffmpeg_filter(0.15 * _levelled(samples), RATE, graph), len(samples))


def _levelled(samples: np.ndarray) -> np.ndarray:
    return samples / max(samples.std(), 1e-9)
